# nbdev-docs and nbdev-preview read this file, and would write a default one if it were missing.
# It only stops them: the site's settings are in ../_quarto.yml, and `make docs` builds it.
project:
  type: website
  pre-render: ../tools/website/refuse.py
