# Tests the book on every push, and publishes the default branch.
# Once, in the repository's settings, set the source of Pages to "GitHub Actions".
# The branch `colab` belongs to this workflow, which replaces it each time.
name: book

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest # It comes with Chrome.
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: make lint
      - run: make book ARGS=--pdf
      - run: make test
        env:
          DROUGHT_SITE: _build/html
      - run: make reruns
      - run: cp _build/forecasting-drought.pdf _build/html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # Colab opens notebooks only from a repository. These copies know where to install the library from.
  colab:
    needs: test
    if: >-
      github.event_name != 'pull_request' &&
      github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-latest
    concurrency: colab
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: make install
      - run: .github/colab-branch .venv/bin/drought

  publish:
    needs: test
    if: >-
      github.event_name != 'pull_request' &&
      github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
