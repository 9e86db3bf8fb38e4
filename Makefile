PYTHON ?= python3
BIN := .venv/bin
# Tests and benchmarks start many processes, each of which would compile Part4 afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test simulate bench check lock

demo: .venv/runtime
	$(BIN)/python manage.py demo $(ARGS)

# Many tests wait on processes of their own, so four workers suit two cores. Small chunks share out the slow ones.
test: .venv/development
	$(BIN)/python -m pytest -n 4 --maxschedchunk 4 $(ARGS)

HISTORIES ?= 2000
FIRST ?= 0
simulate: .venv/development
	PART4_TEST_HISTORIES=$(HISTORIES) PART4_TEST_FIRST=$(FIRST) $(BIN)/python -m pytest -n auto tests/simulator/test_histories.py tests/simulator/test_chains.py $(ARGS)

bench: .venv/development
	$(BIN)/python -m benchmarks $(ARGS)

check: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs uv. The lock files hold names and versions only.
LOCK = uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
lock:
	$(LOCK) --extra dev --output-file requirements-dev.lock
	$(LOCK) --constraint requirements-dev.lock --output-file requirements.lock

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Part4 needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/runtime: requirements.lock | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --requirement $<
	touch $@

.venv/development: requirements-dev.lock | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --requirement $<
	touch $@
