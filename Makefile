PYTHON ?= python3.11
CORES ?= 2
BIN := .venv/bin
READY := .venv/installed

.PHONY: paper studies test lint docs bench ui install lock

paper: $(READY)
	$(BIN)/recursid run paper --cores $(CORES)

studies: paper
	for study in tracking numerics peterka observer ablations leaderboard field adaptive_tuning; do \
		$(BIN)/recursid run $$study --cores $(CORES) || exit; done

test: $(READY)
	$(BIN)/recursid check --cores $(CORES)
	$(BIN)/pytest -q -n $(CORES) --dist worksteal

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . site

bench: $(READY)
	$(BIN)/python -m benchmarks

ui: $(READY)
	$(BIN)/python -m recursid.bench.tracking.local
	MLFLOW_DISABLE_TELEMETRY=true $(BIN)/mlflow ui --backend-store-uri sqlite:///mlflow.db --workers 1

install: $(READY)

$(READY): requirements.lock pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# Needs uv. Versions that still fit pyproject.toml are kept.
lock:
	uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.lock
