PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

ifneq ($(wildcard ../shared/data/corn.mat),)
export GCT_DATA_DIR ?= ../shared/data
endif
PYTEST := $(BIN)/python -m pytest --numprocesses logical --maxprocesses 4 --dist loadgroup
NBVAL := --nbval --nbval-current-env notebooks

.PHONY: book lab test test-oldest notebooks check-notebooks check-site bench contest constants alarms lint lock clean

book: $(READY)
	$(BIN)/python -m companion.build

lab: $(READY)
	$(BIN)/python -m companion.lab $(ARGS)

test: $(READY)
	$(PYTEST) $(NBVAL) tests gct

test-oldest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --editable '.[formats]' \
		'pytest>=8' 'hypothesis>=6.100' 'openpyxl>=3.1'
	.venv/oldest/bin/python -m pytest --ignore tests/book

notebooks: $(READY)
	$(BIN)/python -m companion.build --store

check-notebooks: $(READY)
	$(PYTEST) $(NBVAL)

check-site: book
	$(PYTEST) tests/book/browse_site.py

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
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and f"The locked versions need Python 3.11 to 3.14, and this is {sys.version.split()[0]}. Try: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --progress-bar off --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
