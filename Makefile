PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find verify backends reductions -name '*.[ch]pp')
SANITIZED := $(patsubst %/native/module.cpp,build/sanitized/%/_native.so,$(filter %/module.cpp,$(NATIVE)))
BUILD := pyproject.toml setup.py $(NATIVE)

.PHONY: demo test lint sanitize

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

# The tests of the C++ modules, in a copy whose modules have assertions and both sanitizers on.
sanitize: .venv/dev $(SANITIZED)
	tar -c --exclude='*.so' --exclude=__pycache__ tamis verify backends reductions tests data pyproject.toml | tar -x -C build/sanitized
	cd build/sanitized && PYTHONPATH=$$PWD ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	    $(abspath $(BIN))/python -m pytest -q -n 2 --capture=sys $$(grep -rlw --include='test_*.py' _native tests)

build/sanitized/%/_native.so: %/native/module.cpp $(NATIVE) | .venv/dev
	mkdir -p $(@D)
	$(CXX) -std=c++17 -O0 -shared -fPIC -pthread -fvisibility=hidden --param asan-instrumentation-with-call-threshold=0 \
	    -fsanitize=address,undefined -fno-sanitize-recover=all $$($(BIN)/python -m pybind11 --includes) $< -o $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/core: $(BUILD) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev: $(BUILD) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/core
