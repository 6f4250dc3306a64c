PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check docs figures benchmark

run: .venv/installed
	$(BIN)/cogtwr app $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses logical --maxprocesses 4 --dist loadfile $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Open build/site/index.html. ARGS=serve shows it at http://localhost:8000.
docs: .venv/installed-docs
	$(BIN)/python -m sphinx -q -W -E -c docs/site -d build/doctrees . build/site
	$(if $(filter serve,$(ARGS)),$(BIN)/python -m http.server -b 127.0.0.1 -d build/site)

figures: .venv/installed-dev
	$(BIN)/python -m docs.figures.draw $(ARGS)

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
