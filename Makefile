PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
CYTHON_SOURCES := $(shell find fixedpoint host -name '*.pyx' -o -name '*.pxd')
BUILD_INPUTS := pyproject.toml setup.py $(CYTHON_SOURCES)
TEST_EXTRAS ?= test
COMPILING := Installing the libraries and compiling the kernels. The first time takes about two minutes.

.PHONY: demo test lint types portability clean

demo: $(VENV)/installed
	$(BIN)/dicrotic verify

test: $(VENV)/installed-$(TEST_EXTRAS)
	$(BIN)/python -m pytest -n auto $(PYTEST_ARGS)

lint: $(VENV)/installed-$(TEST_EXTRAS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# Neither tool can follow setup.py's folder mapping, so they check a tree of links with that shape.
types: $(VENV)/installed-$(TEST_EXTRAS)
	rm -rf build/types && mkdir -p build/types/dicrotic
	@ln -s $(abspath $(wildcard host/*) boards firmware fixedpoint hw_sim) build/types/dicrotic
	cd build/types && $(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy dicrotic
	cd build/types && $(BIN)/lint-imports --config ../../pyproject.toml --no-cache

portability: $(VENV)/installed
	$(BIN)/python .ci/portability.py $(PLATFORMS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(BUILD_INPUTS) | $(BIN)/python
	@echo '$(COMPILING)'
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/installed-%: $(BUILD_INPUTS) | $(BIN)/python
	@echo '$(COMPILING)'
	$(BIN)/pip install --quiet --no-compile --editable '.[$*]'
	touch $@ $(VENV)/installed

clean:
	rm -rf build dist $(VENV) *.egg-info
	find fixedpoint host -name '*.so' -delete
