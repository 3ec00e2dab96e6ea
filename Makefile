PYTHON ?= python3
PORT ?= 8000
VENV := .venv
BIN := $(VENV)/bin
PINS := conf/constraints.txt
NODE_BIN := .ci/node_modules/.bin

.PHONY: demo test lint bench openapi pins

## Serve two example tables, each with a tour.
demo: $(VENV)/.has-base
	@exec $(BIN)/cloudvista demo --port $(PORT)

## Run the tests, two at a time. ARGS goes to pytest, as in: make test ARGS="tests/model -x"
test: $(VENV)/.has-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
		$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

## Run the linters and type checkers. This alone needs Node.js.
lint: $(VENV)/.has-lint $(NODE_BIN)/tsc
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NODE_BIN)/biome ci --error-on-warnings
	$(NODE_BIN)/tsc --project .ci
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
	$(BIN)/hadolint docker/Dockerfile

## Run the benchmarks, or some of them, as in: make bench BENCH=kernel
BENCH ?= targets preparing ingest service scaling explorer views labels clustering groups bands
bench: $(VENV)/.has-bench
	@for name in $(BENCH); do $(BIN)/python -m benchmarks.$$name || exit 1; done

## Write api/openapi.json anew from the app.
openapi: $(VENV)/.has-base
	$(BIN)/python -c "import json, api.main; print(json.dumps(api.main.app.openapi(), indent=1))" > api/openapi.json

## Pin the newest releases that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/pip install --quiet --editable ".[test,lint,bench]"
	echo "# Every package that the Makefile and the Dockerfile install. 'make pins' writes this." > $(PINS)
	$(BIN)/pip freeze --exclude-editable >> $(PINS)

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11))" || \
		{ echo "CloudVista needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

$(VENV)/.has-%: pyproject.toml $(PINS) | $(BIN)/python
	@echo "Installing into $(VENV). The first time takes a few minutes: Spark alone is 450 MB."
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint $(PINS) \
		--editable ".$(if $(filter base,$*),,[$*])"
	@touch $@

$(NODE_BIN)/tsc: .ci/package.json
	cd .ci && npm install --no-package-lock --no-audit --no-fund
	@touch $@
