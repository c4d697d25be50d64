# Each target makes its own virtual environment, in .venv, with all that it needs.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint

demo: .venv/has-package
	mkdir -p build
	$(BIN)/gpu-sa solve examples/customers.csv --history examples/orders.csv --capacity 1000 \
		--output build/demo.html

# Numba compiles once, here, and not in each of pytest's workers.
test: .venv/has-tools
	$(BIN)/gpu-sa solve examples/town.vrp --backend cpu --iterations 100 > /dev/null
	$(BIN)/python -m pytest -n auto --maxprocesses 4 $(PYTEST_FLAGS)

lint: .venv/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict gpu_sa cli

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-package: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/has-tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev,cluster]'
	touch $@ .venv/has-package
