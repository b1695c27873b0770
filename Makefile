PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo app test lint docs bench

demo: .venv/.run
	$(BIN)/capplan study huang1997

# On a case of your own: make app ARGS=my-region.xlsx
app: .venv/.app
	$(BIN)/capplan app $(ARGS)

test: .venv/.dev
	$(BIN)/python -m pytest -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.run
	$(BIN)/python -m docs.generate

# Some only: make bench ARGS="startup listing"
bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

.venv/.run: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.app: .venv/.run
	$(BIN)/python -m pip install --quiet --editable ".[app]"
	touch $@

.venv/.dev: .venv/.run
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
