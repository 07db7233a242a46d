PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: all run test check unit validate lab bench

all: $(VENV)/.base
	$(BIN)/mootools reproduce .

# make run NB=05_quadratics P="-p pop_size 80"
run: $(VENV)/.base
	$(BIN)/mootools reproduce . --only $(NB) $(P)

test: check unit validate

check: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

unit: $(VENV)/.test
	$(BIN)/pytest -q -n auto tests

validate: $(VENV)/.test
	$(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env notebooks

# Puts this environment's kernel before any other of the same name.
lab: $(VENV)/.lab
	PATH="$(abspath $(BIN)):$$PATH" JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab --allow-root

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ONLY)

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	@touch $@

$(VENV)/.test $(VENV)/.lab $(VENV)/.bench: $(VENV)/.%: $(VENV)/.base
	$(INSTALL) ".[$*]"
	@touch $@
