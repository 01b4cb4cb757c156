PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
NB ?= nbs
FILES ?= $(HMP_DATA)/motion_files

# Notebooks run in their own folders, so a relative data path would point elsewhere.
ifneq ($(HMP_DATA),)
override HMP_DATA := $(shell $(PYTHON) -c 'import os, sys; print(os.path.abspath(os.path.expanduser(sys.argv[1])))' "$(HMP_DATA)")
export HMP_DATA
endif

.PHONY: help setup demo lab export lint check test installs outputs docs preview bench results reproduce general samplers picture

help: ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile | expand -t 16

setup: $(READY) ## Install everything into .venv

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hmp_nb needs Python 3.11 or later; name one with make PYTHON=python3.11.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	@touch $@

demo: $(READY) ## Train a small network, score it and write demo.html
	$(BIN)/hmp demo

lab: $(READY) ## Open the lessons in JupyterLab
	$(BIN)/jupyter lab nbs/index.ipynb

export: $(READY) ## Format and clean the notebooks, and write hmp_nb/ from them
	$(BIN)/ruff format --quiet
	$(BIN)/python tools/fold_cells.py
	$(BIN)/nbdev-clean
	$(BIN)/nbdev-export

lint: $(READY) ## Run ruff, mypy and the check that hmp_nb/ matches nbs/
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python tools/check_export.py

check: lint ## Run lint and the fast tests, in about a minute
	$(PYTEST) -m "not slow" --quiet

test: lint ## Run lint and pytest, which also runs every notebook in the smoke profile
	$(PYTEST)

installs: $(READY) ## Install from a wheel and from git into new environments, and use each
	OMP_NUM_THREADS=1 $(BIN)/python tools/check_install.py

outputs: $(READY) ## Run the notebooks (or NB=one) in the quick profile and store their outputs
	HMP_PROFILE=quick OMP_NUM_THREADS=1 $(BIN)/nbdev-test $(NB) --save --timing
	$(BIN)/nbdev-clean

bench: $(READY) ## Measure speed and memory against the literal baseline (or PARTS=accuracy)
	$(BIN)/python tools/bench $(PARTS)

results: $(READY) ## Retrain and rescore every study (or STUDY=small); hours, and resumable
	for name in $(or $(STUDY),$(basename $(notdir $(wildcard studies/*.toml)))); do \
		OMP_NUM_THREADS=1 $(BIN)/hmp study studies/$$name.toml --out runs/studies && \
		$(BIN)/python tools/store_study.py studies/$$name.toml --out runs/studies || exit; \
	done
	$(if $(STUDY),,$(BIN)/python tools/bench costs)

reproduce: $(READY) ## Train the paper sizes by their recipes (or RUN=trajgcn); hours each, and resumable
	$(BIN)/python tools/reproduce.py $(RUN) --threads $(or $(THREADS),1)

general: $(READY) ## Retrain the shipped `general-2`, and score it on the BVH files in FILES
	$(BIN)/python tools/general.py "$(FILES)"

samplers: $(READY) ## Retrain and score the pretrained samplers (or PARTS=general); resumable
	$(BIN)/python tools/samplers.py $(PARTS)

picture: $(READY) ## Draw the README's picture
	$(BIN)/python tools/picture.py

docs: $(READY) ## Build the site in _docs, with Quarto
	$(BIN)/python tools/build_site.py

preview: $(READY) ## Serve the site, and rebuild each page that is saved
	$(BIN)/python tools/build_site.py preview
