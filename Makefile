PYTHON ?= python3
BIN := .venv/bin
INSTALL := @$(PYTHON) tools/install.py
RECIPE := pyproject.toml requirements.lock
# Each of these files marks an installation that ran to its end.
FOR_READING := .venv/.for-reading
FOR_CHECKS := .venv/.for-checks

# The installation compiles nothing, so Python must keep the bytecode of what it imports.
unexport PYTHONDONTWRITEBYTECODE

ifneq ($(wildcard ../shared/data/corn.mat),)
export GCT_DATA_DIR ?= ../shared/data
endif
IN_PARALLEL := --numprocesses logical --maxprocesses 4 --dist loadgroup
# Loaded first, companion.site spares nbval a slow import.
PYTEST := $(BIN)/python -m pytest -p companion.site $(IN_PARALLEL)
NBVAL := --nbval --nbval-current-env notebooks
OLDEST_TOOLS := 'pytest>=8' 'pytest-xdist>=3.5' 'hypothesis>=6.100' 'nbval>=0.11' 'openpyxl>=3.1'
# The package, and of the book what runs its libraries. Stored figures need the locked Matplotlib.
OLDEST_TESTS := gct gct_lab tests/gct tests/gct_lab tests/test_*.py \
	$(addprefix tests/book/,test_notebooks.py test_prose.py test_trial.py browse_jupyter_book.py)

.NOTPARALLEL:
.PHONY: book lab test test-oldest notebooks check-notebooks check-site bench contest constants alarms updates lint lock clean

book: $(FOR_READING)
	$(BIN)/python -m companion.build

lab: $(FOR_READING)
	$(BIN)/python -m companion.lab $(ARGS)

test: $(FOR_CHECKS)
	$(PYTEST) $(NBVAL) tests gct gct_lab

# The oldest versions that have wheels for this Python. Only 3.11 is sure to get the oldest of all.
test-oldest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --editable '.[book,formats]' \
		--only-binary :all: --no-binary gct-pls $(OLDEST_TOOLS)
	.venv/oldest/bin/python -m pytest $(IN_PARALLEL) $(OLDEST_TESTS)

notebooks: $(FOR_READING)
	$(BIN)/python -m companion.build --store

check-notebooks: $(FOR_CHECKS)
	$(PYTEST) $(NBVAL)

check-site: $(FOR_CHECKS) book
	$(PYTEST) tests/book/browse_*.py

bench: $(FOR_CHECKS) .venv/diplslib/.ready
	$(BIN)/python benchmarks/run.py

contest: $(FOR_CHECKS) .venv/diplslib/.ready
	$(BIN)/python benchmarks/verdicts.py
	$(BIN)/python benchmarks/honesty.py
	$(BIN)/python benchmarks/contest.py

constants alarms: $(FOR_CHECKS)
	$(BIN)/python benchmarks/$@.py

updates: $(FOR_CHECKS)
	$(BIN)/python benchmarks/updates.py
	$(BIN)/python benchmarks/drift.py

lint: $(FOR_CHECKS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

lock: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
	$(BIN)/python tools/wheels.py

clean:
	rm -rf _build

$(BIN)/uv:
	$(INSTALL)

# The peer that the benchmarks run needs an older scikit-learn and NumPy than the lock file has.
.venv/diplslib/.ready: | $(FOR_CHECKS)
	$(BIN)/python -m venv --clear .venv/diplslib
	.venv/diplslib/bin/python -m pip install --quiet diPLSlib==2.5.0 'scikit-learn<1.8' 'numpy<2.4'
	touch $@

$(FOR_READING): $(RECIPE)
	$(INSTALL) book,formats
	@touch $@

$(FOR_CHECKS): $(RECIPE)
	$(INSTALL) dev
	@touch $(FOR_READING) $@
