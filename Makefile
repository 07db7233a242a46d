PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: all run test check unit validate book browser lab bench

all: $(VENV)/.base
	$(BIN)/mootools reproduce .

# make run NB=05_quadratics P="-p pop_size 80"
run: $(VENV)/.base
	$(BIN)/mootools reproduce . --only $(NB) $(P)

test: check unit validate book

check: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

unit: $(VENV)/.test
	$(BIN)/pytest -q -n auto tests

validate: $(VENV)/.test
	$(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env notebooks

book: $(VENV)/.book
	$(BIN)/python docs/book/build.py

# The explorer's tests drive Chromium, and are skipped without it. This installs it on Debian, as root.
browser:
	command -v chromedriver || (apt-get update && apt-get install --yes chromium chromium-driver)

# Puts this environment's kernel before any other of the same name.
lab: $(VENV)/.lab
	PATH="$(abspath $(BIN)):$$PATH" JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab --allow-root

# Only the comparison with Optuna needs PyTorch.
bench: $(VENV)/.bench $(if $(ONLY),$(if $(findstring optuna,$(ONLY)),$(VENV)/.optuna),$(VENV)/.optuna)
	$(BIN)/python benchmarks/run.py $(ONLY)

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	@touch $@

$(VENV)/.test $(VENV)/.lab $(VENV)/.bench $(VENV)/.optuna $(VENV)/.book: $(VENV)/.%: $(VENV)/.base
	$(INSTALL) ".[$*]"
	@touch $@
