# Each target makes the environment that it needs. Only Python 3.11 or later is required.
# ARGS goes to the target's command: make book ARGS="--only spi -p scale=6"
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
OLDEST := .venv-oldest
# The calls that reach furthest into other packages, and every example in a docstring.
OLDEST_TESTS ?= drought_lib tests/door tests/plots tests/wavelets tests/records/grids \
	tests/records/reading tests/seasonal/test_archives.py tests/cli/test_grids.py

.PHONY: book test reruns released oldest lab lint bench repeatable install modern lock

book: $(INSTALLED)
	$(BIN)/drought build $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile -m "not reruns" $(ARGS)

# Each chapter three times in one kernel, then right and wrong answers to its exercises.
reruns: $(INSTALLED)
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 -m reruns tests/chapters $(ARGS)

# Every notebook of each release, on today's library.
released: $(INSTALLED)
	$(BIN)/python tests/released/notebooks.py $(ARGS)

# The lower bounds in pyproject.toml. Two versions of Numba cannot share a cache.
oldest: export NUMBA_CACHE_DIR := $(CURDIR)/$(OLDEST)/numba
oldest: $(OLDEST)/installed
	$(OLDEST)/bin/pytest --quiet -p no:cacheprovider -W error::FutureWarning $(OLDEST_TESTS) $(ARGS)
	$(OLDEST)/bin/drought build --only 04_judging_forecasts --out $(OLDEST)/book
	test "$$(grep -c 'output stderr' $(OLDEST)/book/html/notebooks/04_judging_forecasts.html)" = 0

lab: $(INSTALLED)
	$(BIN)/jupyter-lab --LabApp.default_url=/lab/tree/notebooks $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv-bench/installed
	.venv-bench/bin/python benchmarks/run.py $(ARGS)

# Two builds from nothing, whose pages and figures must be the same to the byte.
repeatable: $(INSTALLED)
	rm -rf _build/first _build/second
	$(BIN)/drought build --out _build/first $(ARGS)
	$(BIN)/drought build --out _build/second $(ARGS)
	diff -rq _build/first/html _build/second/html

install: $(INSTALLED)

# PyTorch, Chronos and 0.7 GB of weights. Pip adds whatever this machine's build of PyTorch needs.
modern: $(INSTALLED)
	$(BIN)/pip install --quiet --constraint requirements.lock \
		--requirement requirements-modern.lock $(ARGS)
	$(BIN)/python -m drought_lib.models.pretrained

# Needs uv. Versions that are already in requirements.lock stay, unless ARGS=--upgrade.
lock:
	uv pip compile pyproject.toml --extra test --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock $(ARGS)
	grep -oE '(pytest|hypothesis)>=[0-9.]+' pyproject.toml | uv pip compile pyproject.toml - \
		--extra lab --extra cluster --extra grids --extra pdf \
		--resolution lowest-direct --upgrade --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements-oldest.lock

define make-environment
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
endef

$(INSTALLED): requirements.lock pyproject.toml
	$(make-environment)
	$(BIN)/pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

# Several of these versions have no wheels for a later Python.
$(OLDEST)/installed: requirements-oldest.lock pyproject.toml
	test -x $(@D)/bin/pip || python3.11 -m venv $(@D)
	$(@D)/bin/pip install --quiet --no-deps --no-compile --requirement requirements-oldest.lock
	$(@D)/bin/pip install --quiet --no-deps --editable .
	$(@D)/bin/pip check
	touch $@

# The peers have an environment of their own, since statsforecast needs pandas 2.
.venv-bench/installed: benchmarks/requirements.txt pyproject.toml
	$(make-environment)
	$(@D)/bin/pip install --quiet --requirement benchmarks/requirements.txt --editable ".[grids]"
	touch $@
