# All that .ci/run checks; the README's test commands on other systems; and the lowest versions.
name: Tests
on: [push, pull_request]
permissions:
  contents: read
jobs:
  everything:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"] # the oldest and the newest that we support
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/run
        env:
          PYTEST_ADDOPTS: --cov=nhedge --cov-report=
      - run: .venv/bin/coverage report --format=markdown --skip-covered >> "$GITHUB_STEP_SUMMARY"
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os != 'Windows'
        run: bash -c "$(grep -m1 '^python3 .*pytest$' README.md)"
      - if: runner.os == 'Windows'
        shell: powershell
        env:
          PY_PYTHON: "3.11" # the README's `py` would otherwise start the newest one installed
        run: Invoke-Expression (Select-String '^py .*pytest$' README.md)[0].Line
  lowest-versions:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python .github/lowest_versions.py > "$RUNNER_TEMP/lowest.txt"
      - run: python -m venv .venv
      - run: .venv/bin/pip install -c "$RUNNER_TEMP/lowest.txt" -e ".[dev]"
      - run: .venv/bin/pytest
