# docs/development.md explains each target.
PYTHON ?= python3
VENV ?= .venv
FUZZ_SECONDS ?= 60
BENCHMARKS ?= benchmarks

BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check
NATIVE := $(shell find csrc src -name '*.[ch]' -o -name '*.pyx' -o -name '*.px[di]')
BUILT := $(VENV)/.built
FOR_TESTS := $(BUILT) $(VENV)/.extra-all $(VENV)/.group-test
FOR_CHECKS := $(FOR_TESTS) $(VENV)/.group-checks

export PATH := $(BIN):$(PATH)
# pip compiles no bytecode here, to save time, so Python must be free to keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench instructions baseline sanitize leaks fuzz platforms wheel oldest clean
.NOTPARALLEL:

demo: $(BUILT) $(VENV)/.extra-report
	$(BIN)/famcore demo

test: $(FOR_TESTS)
	$(BIN)/pytest -n auto

lint: $(FOR_TESTS) $(VENV)/.group-lint
	checks/lint.sh

bench: $(FOR_TESTS) $(VENV)/.group-bench
	$(BIN)/pytest $(BENCHMARKS)

instructions: $(FOR_CHECKS)
	$(BIN)/python checks/instructions/gate.py
	$(BIN)/pytest checks/instructions

baseline: $(FOR_CHECKS)
	$(BIN)/python checks/instructions/gate.py --record

sanitize: $(FOR_CHECKS)
	checks/sanitize.sh

leaks: $(FOR_CHECKS)
	$(BIN)/pytest -n auto checks/test_leaks.py

fuzz: $(FOR_TESTS)
	checks/fuzz.sh $(FUZZ_SECONDS)

platforms: $(FOR_CHECKS)
	$(BIN)/pytest checks/platforms

wheel: $(VENV)/.group-wheel
	checks/wheel.sh $(PYTHONS)

oldest: $(VENV)/.created
	checks/oldest.sh

clean:
	rm -rf $(VENV) build dist wheelhouse src/*.egg-info src/famcore/_core/*.so

$(VENV)/.created:
	$(PYTHON) checks/prerequisites.py
	$(PYTHON) -m venv $(VENV)
	touch $@

$(BUILT): $(VENV)/.created pyproject.toml setup.py $(NATIVE)
	$(INSTALL) --editable .
	touch $@

# By name, so that pip takes the installed famcore and does not build it again.
$(VENV)/.extra-%: pyproject.toml | $(BUILT)
	$(INSTALL) 'famcore[$*]'
	touch $@

# Dependency groups need pip 25.1.
$(VENV)/.group-%: $(VENV)/.created pyproject.toml
	$(INSTALL) 'pip>=25.1'
	$(INSTALL) --group $*
	touch $@
