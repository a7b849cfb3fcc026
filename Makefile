PYTHON ?= python3
BIN := .venv/bin
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: atlas test test-lowest lint benchmark budget gallery

atlas: .venv/has-base
	$(BIN)/isohyet run

# The tests start many interpreters, which would each compile the source if none may write bytecode.
test: .venv/has-dev
	$(BIN)/python -m compileall -q pipeline
	$(BIN)/pytest $(SIDE_BY_SIDE) $(TESTS)

# The suite with every library at the lowest version that pyproject.toml allows.
test-lowest: .venv-lowest/ready
	.venv-lowest/bin/pytest $(SIDE_BY_SIDE)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/has-bench
	$(BIN)/python benchmarks/run.py $(PARTS)

budget: .venv/has-base
	$(BIN)/python benchmarks/budget.py

gallery: .venv/has-dev
	$(BIN)/python docs/redraw_gallery.py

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
