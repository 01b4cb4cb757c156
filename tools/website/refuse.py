"""nbs/_quarto.yml runs this, so that nbdev's own commands do not build another site in silence."""

raise SystemExit("This project's site is built by `make docs`; see CONTRIBUTING.md.")
