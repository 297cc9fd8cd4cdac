CORES ?= 2
BIN := .venv/bin
RUNS := .venv/runs
READY := .venv/installed

# The first Python of 3.11 or later that runs. `make PYTHON=...` names another.
FITS := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for each in python3.11 python3.12 python3.13 python3 python3.14 python; do \
	$$each $(FITS) 2>/dev/null && echo $$each && break; done)

# uv installs in a fraction of pip's time. If it is not on the PATH, pip fetches it. If either fails, pip installs.
UV := $(or $(shell command -v uv),$(BIN)/uv)
PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet
GET_UV := { test -x "$(UV)" || $(PIP) uv; }
UV_PIP := "$(UV)" pip install --quiet --python $(BIN)/python

# Without Python's cache, each process would parse each library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: paper studies test test-slow lint docs bench ui install lock

paper: $(RUNS)
	$(BIN)/recursid run paper --cores $(CORES)

studies: paper
	for study in tracking numerics peterka observer ablations leaderboard field wild adaptive_tuning adaptive_parts; do \
		$(BIN)/recursid run $$study --cores $(CORES) || exit; done

test: $(READY)
	$(BIN)/recursid check --cores $(CORES)
	$(BIN)/pytest -q -n $(CORES) --dist worksteal -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -q -n $(CORES) --dist worksteal -m slow

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . site

bench: $(READY)
	$(BIN)/python -m benchmarks

ui: $(RUNS)
	$(BIN)/python -m recursid.bench.tracking.local
	MLFLOW_DISABLE_TELEMETRY=true $(BIN)/mlflow ui --backend-store-uri sqlite:///mlflow.db --workers 1

install: $(READY)

$(BIN)/python:
	@test -n "$(PYTHON)" && $(PYTHON) $(FITS) || { \
		echo "recursid needs Python 3.11 or later, and none was found. Install one, or name it: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# recursid and what it needs to run, at the locked versions
$(RUNS): requirements.lock pyproject.toml | $(BIN)/python
	$(GET_UV) && $(UV_PIP) --constraint requirements.lock --editable . || $(PIP) --constraint requirements.lock --editable .
	touch $@

# The development tools too
$(READY): requirements.lock pyproject.toml | $(BIN)/python
	$(GET_UV) && $(UV_PIP) --compile-bytecode --no-deps --requirement requirements.lock --editable . || { \
		$(PIP) --no-deps --requirement requirements.lock && $(PIP) --no-deps --no-build-isolation --editable .; }
	touch $(RUNS) $@

# Needs uv. Versions that still fit pyproject.toml are kept.
lock:
	uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.lock
