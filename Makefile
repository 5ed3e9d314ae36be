PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PEER = $(VENV)/emiproc
READER = $(VENV)/pseudonetcdf

.PHONY: environments demo test lint benchmark

demo: $(VENV)/has-gridem
	$(BIN)/gridem run configs/germany.yaml

environments: $(VENV)/has-test $(READER)/has-pseudonetcdf

test: environments
	OMP_NUM_THREADS=1 PSEUDONETCDF_PYTHON=$(READER)/bin/python $(BIN)/pytest -q -n 2 --dist worksteal

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/has-gridem $(PEER)/has-emiproc
	$(BIN)/python -m benchmarks --peer $(PEER)/bin/python $(NAMES)

$(PEER)/has-emiproc: | $(BIN)/python
	$(PYTHON) -m venv $(PEER)
	$(PEER)/bin/pip install -q emiproc==2.10.0
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# An independent reader of CMAQ's files. It needs NumPy 1, so it has its own environment.
$(READER)/has-pseudonetcdf: | $(BIN)/python
	$(PYTHON) -m venv $(READER)
	$(READER)/bin/pip install -q --no-compile PseudoNetCDF==3.5.0 pyproj
	touch $@

$(VENV)/has-gridem: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile -e ".[$*]"
	touch $@
