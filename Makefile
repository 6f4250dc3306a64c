PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check docs benchmark

run: .venv/installed
	$(BIN)/cogtwr app $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# ARGS=serve shows the site at http://localhost:8000.
docs: .venv/installed-docs
	$(BIN)/mkdocs $(or $(ARGS),build)

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

.venv/installed: pyproject.toml requirements-core.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

.venv/installed-docs: .venv/installed requirements-docs.txt
	$(BIN)/pip install --quiet --requirement requirements-docs.txt
	touch $@
