PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
# The tests start many processes, which should not each compile the modules that they import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint pytest test-cluster cluster-tools

demo: .venv/installed
	$(BIN)/evo solve job-20x15-1 --islands 4 --time-limit 20

test: .venv/installed-dev
	$(MAKE) --no-print-directory -j 2 lint pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# Tests often wait for Ray or for a kernel that another is compiling, so three share two cores.
pytest: .venv/installed-dev
	$(BIN)/pytest -q -n 3 --dist loadgroup

# The long tests: real Slurm, sshd, Ray's autoscaler and PostgreSQL. CI does not run them.
test-cluster: cluster-tools .venv/installed-cluster
	$(BIN)/pytest -v tests/long

cluster-tools:
	@tests/long/check-tools

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "evoshop needs Python 3.11 or later; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing evoshop into .venv; this takes a minute or two."
	$(INSTALL) -e .
	@# This uses all cores and covers the checkout. Some packages ship files that do not compile.
	-$(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib evo
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	touch .venv/installed $@

.venv/installed-cluster: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev,cluster-tests]'
	touch .venv/installed .venv/installed-dev $@
