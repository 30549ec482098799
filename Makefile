# Every target first sets up .venv from requirements.lock. Nothing after that uses the network.
PYTHON ?= python3
# Without its cache of bytecode, every notebook and test worker would compile the package again.
unexport PYTHONDONTWRITEBYTECODE
BIN := .venv/bin
READY := .venv/.ready
CHECK_VERSION := import sys; v = tuple(sys.version_info[:2]); sys.exit(None if (3, 11) <= v <= (3, 14) else \
	"windcurtail needs Python 3.11 to 3.14, and this is %d.%d. Name another, as in: make PYTHON=python3.13" % v)
# On Linux, these let a process reuse the memory that it frees, instead of asking the system for it again.
KEEP_MEMORY := MALLOC_TRIM_THRESHOLD_=1000000000 MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TOP_PAD_=16777216 \
	ARROW_DEFAULT_MEMORY_POOL=system
PYTEST := OMP_NUM_THREADS=1 $(KEEP_MEMORY) $(BIN)/python -m pytest -p tests.quick_kernels
ON_ALL_CORES := --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
NBVAL := WINDCURTAIL_OUT="$(CURDIR)/build/test" WINDCURTAIL_BATCH=1 $(PYTEST) --nbval-lax --nbval-current-env

.PHONY: reproduce test test-package test-notebooks lint lab book bench refresh setup

reproduce: $(READY)  ## run every notebook; open build/html/index.html
	$(BIN)/windcurtail run

test: TESTS := tests
test-notebooks: TESTS := tests/promises/after_notebooks.py
test test-notebooks: $(READY)  ## rerun the notebooks and compare their headline cells with the stored ones
	rm -rf build/test
	@# Every core is busy, so a notebook would gain nothing from workers of its own.
	LOKY_MAX_CPU_COUNT=1 $(NBVAL) $(ON_ALL_CORES) -o python_files='test_*.py after_notebooks.py' notebooks/*.ipynb $(TESTS)

test-package: $(READY)
	$(PYTEST) $(ON_ALL_CORES)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	WINDCURTAIL_OUT="$(CURDIR)/build" $(BIN)/jupyter lab notebooks

book: $(READY)  ## the lessons, the manual and the reference as one site; open build/book/index.html
	rm -rf build/book
	$(BIN)/python scripts/build_book.py

bench: $(READY)  ## each fast path against its plain baseline
	$(BIN)/python -m pytest -q tests/benchmarks/bench_*.py -o python_functions='bench_*'

refresh: $(READY)  ## update the stored outputs and figures/; `make refresh ONLY="02 04"` for some
	$(BIN)/python scripts/refresh.py $(ONLY)

setup: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c '$(CHECK_VERSION)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	touch $@
