PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
OLDEST := $(CURDIR)/.venv/oldest-rebound

.PHONY: demo test test-slow test-oldest check format docs site bench validate

demo: $(READY)  ## the self-confining ringlet of Hahn et al. (2025)
	$(BIN)/ringplug run ringlet

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow and not paper"

test-slow: $(READY)  ## whole runs, other processes, conformance and the manual's scripts
	$(BIN)/pytest -n 2 --dist worksteal -m "slow and not paper"

test-oldest: $(READY)  ## the bridge and storage, under the oldest REBOUND that is accepted
	$(BIN)/pip install --quiet --upgrade --no-deps --target $(OLDEST) rebound==5.2.2
	PYTHONPATH=$(OLDEST) $(BIN)/pytest -n 2 --dist worksteal tests/ringplug/bridge tests/ringplug/runs tests/matrix/test_contacts.py

check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m tools.layers

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: $(READY)
	$(BIN)/python -m ringplug.cli.reference > docs/reference.md
	$(BIN)/python -m tools.api > docs/api.md
	$(BIN)/python -m tests.matrix.tables

site: $(READY)  ## the manual, in site/
	$(BIN)/mkdocs build --strict

bench: $(READY)
	$(BIN)/python -m benchmarks

validate: $(READY)  ## runs at the papers' full size, and every plugin under every integrator's mode
	$(BIN)/pytest -m paper -v -s tests/papers tests/plugins

# REBOUNDx records the path of the environment that built it, so a cached wheel would be wrong.
$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-cache-dir --editable '.[dev]'
	touch $@
