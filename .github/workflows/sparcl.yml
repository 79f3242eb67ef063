name: Agreement with sparcl

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  sparcl:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", anndata: "anndata==0.12.*" }
          - { python: "3.13", anndata: "anndata" }
    env:
      GENESPARSE_REQUIRE_R: "1"
      GENESPARSE_REQUIRE_SPARCL: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install genesparse
        run: python -m pip install --editable ".[test]" "${{ matrix.anndata }}"
      - name: Install R and rpy2
        run: .ci/install-r python
      - name: Install sparcl from CRAN
        run: |
          sudo apt-get install -qq r-base-dev
          sudo Rscript -e 'install.packages("sparcl"); library(sparcl)'
      - name: Compare with sparcl, and read exports in R
        run: python -m pytest tests/r tests/export
      - name: Check the R package
        run: .ci/check-r-package
