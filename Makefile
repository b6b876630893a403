PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

ifneq ($(wildcard ../shared/data),)
GCT_DATA_DIR ?= ../shared/data
endif
ifdef GCT_DATA_DIR
# Notebooks run in their own folder, so a relative path would point elsewhere.
override GCT_DATA_DIR := $(if $(filter /% ~%,$(firstword $(GCT_DATA_DIR))),,$(CURDIR)/)$(GCT_DATA_DIR)
export GCT_DATA_DIR
endif

.PHONY: book test test-oldest notebooks check-notebooks check-site bench contest constants alarms lint lock clean

book: $(READY)
	$(BIN)/python -m companion.build

test: $(READY)
	$(BIN)/python -m pytest
	$(MAKE) check-notebooks

test-oldest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --editable . \
		'pytest>=8' 'hypothesis>=6.100' 'openpyxl>=3.1'
	.venv/oldest/bin/python -m pytest --ignore tests/book

notebooks: $(READY)
	$(BIN)/python -m companion.build --store

check-notebooks: $(READY)
	$(BIN)/python -m pytest --nbval --nbval-current-env notebooks

check-site: book
	$(BIN)/python -m pytest tests/book/browse_site.py

bench: $(READY) .venv/diplslib/.ready
	$(BIN)/python benchmarks/run.py

contest: $(READY) .venv/diplslib/.ready
	$(BIN)/python benchmarks/contest.py

constants alarms: $(READY)
	$(BIN)/python benchmarks/$@.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

lock: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

clean:
	rm -rf _build

$(BIN)/uv: | $(READY)
	$(BIN)/python -m pip install --quiet uv

# The peer that the benchmarks run needs an older scikit-learn and NumPy than the lock file has.
.venv/diplslib/.ready: | $(READY)
	$(PYTHON) -m venv .venv/diplslib
	.venv/diplslib/bin/python -m pip install --quiet diPLSlib==2.5.0 'scikit-learn<1.6' 'numpy<2'
	touch $@

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gct needs Python 3.11 or later; try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --progress-bar off --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
