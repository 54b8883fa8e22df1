name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0  # the tests of upgrading read earlier commits
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      # The runners come with Chrome and npm, which the slow tests need.
      - run: python start.py test --slow
