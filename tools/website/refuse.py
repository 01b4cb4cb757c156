"""Stops Quarto and nbdev's own commands, which would misread the notebooks outside the stage."""

raise SystemExit("Build the site with `make docs`; after that, `quarto render _proc` works too.")
