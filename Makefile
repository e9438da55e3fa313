PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install demo test lint soak bench

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[all,dev]'
	touch $@

install: $(VENV)/.installed

demo: install
	$(BIN)/noisemon demo $(ARGS)

# Many tests start a process, and each would compile the package anew where bytecode is not kept.
test: install
	$(BIN)/python -m compileall -q noisemon
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: install
	$(BIN)/pytest -m soak --timeout 0 -s $(ARGS)

# `make bench ONLY="backfill clocks"` runs some of them.
bench: install
	$(BIN)/python -m benchmarks $(ONLY)
