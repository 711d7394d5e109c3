PYTHON ?= python3
FILE ?= instances/package-upgrade.wcnf
SEEDS ?= 0 3000
BIN = .venv/bin
TOOLS = build/tools-$(notdir $(PYTHON))
WHEELS = PATH="$(CURDIR)/$(TOOLS)/bin:$$PATH" $(TOOLS)/bin/python tools/wheels.py
BUILT_FROM = pyproject.toml setup.py $(shell find wpm2 bnb -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: run test test-long test-kernel test-floors wheel test-wheel test-aarch64 test-windows check-release clean

# The solver's exit codes 10, 20 and 30 are answers, not failures.
run: .venv/installed
	@$(BIN)/wpm2 "$(FILE)"; code=$$?; case $$code in 10|20|30) ;; *) exit $$code;; esac

test: .venv/installed-dev
	$(BIN)/ruff check .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/cython-lint wpm2 bnb  # it starts pycodestyle by name
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2 --dist worksteal

test-long: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal --hypothesis-profile long -m hypothesis

# The SAT kernel with its invariant checks and the address sanitizer, against CaDiCaL. The normal build stays.
test-kernel: .venv/installed-dev
	BNB_CHECKED=1 $(BIN)/python setup.py -q build --build-base build/checked --build-lib build/checked/lib
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so)" ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
		PYTHONPATH=build/checked/lib $(BIN)/python tools/fuzz_sat.py $(SEEDS)

# A second environment with the oldest releases that pyproject.toml allows. It uses the kernels built in place.
test-floors: .venv/installed
	$(PYTHON) -m venv --clear build/floors
	$(BIN)/python -m tools.floors > build/floors/requirements.txt
	build/floors/bin/pip install -q -r build/floors/requirements.txt hypothesis pytest
	PYTHONPATH="$(CURDIR)" build/floors/bin/pytest -q $(TESTS)

# A manylinux wheel for this machine and this PYTHON, and the source archive.
wheel: $(TOOLS)/installed
	$(WHEELS) native
	$(TOOLS)/bin/python -m build -q --sdist --no-isolation

# Each builds a wheel and tests it as installed. docs/install.md says what they need.
test-wheel: $(TOOLS)/installed
	$(WHEELS) native --test $(TESTS)

test-aarch64: $(TOOLS)/installed
	$(WHEELS) aarch64 --test $(TESTS)

test-windows: $(TOOLS)/installed
	$(WHEELS) windows --test $(TESTS)

check-release: $(TOOLS)/installed
	actionlint
	for system in linux macos windows; do $(TOOLS)/bin/cibuildwheel --platform $$system --print-build-identifiers || exit; done

$(TOOLS)/installed:
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/pip install -q 'setuptools>=77' 'Cython>=3.1' 'build>=1.4' 'auditwheel>=6.3' patchelf cibuildwheel
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: $(BUILT_FROM) | $(BIN)/pip
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q wpm2 bnb
	touch $@

.venv/installed-dev: $(BUILT_FROM) | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed

clean:
	rm -rf .venv build dist *.egg-info
	find wpm2 bnb -name '*.so' -delete
