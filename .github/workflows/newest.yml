# Tries the newest packages that pyproject.toml admits, and commits nothing. A failure here does not
# affect users of start.py, who get the versions in constraints.txt.
name: Newest packages

on:
  schedule:
    - cron: "23 5 * * 1"  # every Monday
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.x"]  # the oldest that the course supports, and the newest
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0  # the tests of upgrading read earlier commits
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m fdcourse.authoring.constraints
      - run: git diff constraints.txt
      - run: python start.py test --slow
