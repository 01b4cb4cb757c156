name: Pages
on:
  push:
    branches: [main]
permissions:
  contents: write  # for the branch that Colab opens the notebooks from
  pages: write
  id-token: write
concurrency:
  group: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - id: pages
        uses: actions/configure-pages@v6
      - uses: quarto-dev/quarto-actions/setup@v2
      - run: make setup
      - name: Fetch CMU, so that the front page plays a real recording
        run: .venv/bin/hmp data download cmu
        continue-on-error: true
      - run: make docs
        env:
          HMP_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
          HMP_SITE_URL: ${{ steps.pages.outputs.base_url }}
      - name: Put the stand-alone notebooks on the branch "notebooks"
        env:
          GIT_INDEX_FILE: ${{ runner.temp }}/index
        run: |
          git --work-tree=_docs/notebooks add '*.ipynb'
          who=(-c user.name=github-actions -c user.email=github-actions@users.noreply.github.com)
          commit=$(git "${who[@]}" commit-tree "$(git write-tree)" -m "Stand-alone notebooks")
          git push --force origin "$commit:refs/heads/notebooks"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _docs
      - id: deploy
        uses: actions/deploy-pages@v5
