PYTHON ?= python3
BIN := .venv/bin

.PHONY: atlas test test-lowest lint benchmark

atlas: .venv/has-base
	$(BIN)/isohyet run

test: .venv/has-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

# The suite with every library at the lowest version that pyproject.toml allows.
test-lowest: .venv-lowest/ready
	.venv-lowest/bin/pytest --numprocesses auto --maxprocesses 4

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/has-bench
	$(BIN)/python benchmarks/run.py $(PARTS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@

.venv-lowest/ready: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	sed -n 's/^    "\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml | sed 's/\[.*\]//' > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[test]"
	touch $@
