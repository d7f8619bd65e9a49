PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

NATIVE := $(shell find csrc src -name '*.[ch]' -o -name '*.pyx' -o -name '*.px[di]')
C_FILES := $(filter %.c %.h,$(NATIVE))
C_WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wvla -Werror

.PHONY: demo test lint bench clean

demo: $(VENV)/.built
	$(BIN)/famcore demo

test: $(VENV)/.built $(VENV)/.extras $(VENV)/.group-test
	$(BIN)/pytest -n auto

lint: $(VENV)/.built $(VENV)/.extras $(VENV)/.group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	for file in $(filter %.c,$(C_FILES)); do \
		$(CC) -std=c11 -O2 $(C_WARNINGS) -Icsrc -c $$file -o /dev/null || exit 1; \
	done

bench: $(VENV)/.built $(VENV)/.extras $(VENV)/.group-bench
	$(BIN)/pytest benchmarks

clean:
	rm -rf $(VENV) build dist src/*.egg-info src/famcore/_core/*.so

# Dependency groups need pip 25.1.
$(VENV)/.created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	touch $@

$(VENV)/.built: $(VENV)/.created pyproject.toml setup.py $(NATIVE)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.extras: pyproject.toml | $(VENV)/.built
	$(BIN)/pip install --quiet --editable '.[all]'
	touch $@

$(VENV)/.group-%: $(VENV)/.created pyproject.toml
	$(BIN)/pip install --quiet --group $*
	touch $@
