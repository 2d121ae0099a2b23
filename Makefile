PYTHON ?= python3
BIN := .venv/bin
BUILD := pyproject.toml setup.py $(wildcard backends/solvers/order/native/*)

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
	$(BIN)/clang-format --dry-run --Werror backends/solvers/order/native/*pp
	$(CXX) -std=c++17 -Wall -Wextra -Werror -fsyntax-only -include backends/solvers/order/native/search.hpp -x c++ /dev/null

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/core: $(BUILD) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev: $(BUILD) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/core
