PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find verify backends reductions -name '*.[ch]pp')
BUILD := pyproject.toml setup.py $(NATIVE)

.PHONY: demo test lint

demo: .venv/core
	$(BIN)/tamis solve data/allen/breakfast.csp

test: .venv/dev
	$(BIN)/python -m compileall -q tamis verify backends reductions
	$(BIN)/pytest -q -n 2

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	$(CXX) -std=c++17 -Wall -Wextra -Werror -fsyntax-only $(addprefix -include ,$(filter %.hpp,$(NATIVE))) -x c++ /dev/null

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/core: $(BUILD) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev: $(BUILD) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/core
