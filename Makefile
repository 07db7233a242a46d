PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

NEWEST ?= python3.14
SEEDS ?= 100 200 300
PATTERNS ?= 11 12 13 14

.PHONY: all run test test-oldest test-newest check quick unit validate tolerances steady scripts book book-test browser tex article lab bench

all: $(VENV)/.base
	$(BIN)/mootools reproduce .

# P has any options of the command: make run NB=05_quadratics P="--sweep seed 1 2 --latex"
run: $(VENV)/.base
	$(BIN)/mootools reproduce . --only $(NB) $(P)

test: check unit validate book-test

check: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The page's scripts. It needs Node.js, and FIX=1 rewrites them.
scripts:
	npx --yes prettier@3.6.2 --print-width 100 $(if $(FIX),--write,--check) "mootools/**/*.js"

# The tests of the papers' wing that take seconds.
QUICK = tests/papers/*_rules.py tests/core tests/population tests/problems
quick: $(VENV)/.test
	$(BIN)/pytest -q -n auto $(QUICK)

unit: $(VENV)/.test
	$(BIN)/pytest -q -rs -n auto tests

# With LAST_BIT=N the last bit of the models' outputs moves, as on another processor.
validate: $(VENV)/.test
	$(BIN)/pytest -q -n auto --dist loadscope --nbval --nbval-current-env notebooks $(if $(LAST_BIT),--last-bit $(LAST_BIT))

# Measures how far the notebooks' numbers drift, and writes notebooks/tolerances.json.
# CHECK=1 writes nothing, and tests that file on the patterns instead.
tolerances: $(VENV)/.base
	$(BIN)/python tests/measure_drift.py $(PATTERNS) $(if $(CHECK),--check) $(if $(ONLY),--only $(ONLY))

# Fails if a verdict or a checked sentence changes with the seeds. ONLY names notebooks.
steady: $(VENV)/.base
	$(BIN)/python tests/steady.py $(SEEDS) $(if $(ONLY),--only $(ONLY))

# The unit tests and a notebook, on exactly the lower bounds of pyproject.toml.
test-oldest:
	$(PYTHON) -m venv $(VENV)-oldest
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([^"]*\)".*/\1==\2/p' pyproject.toml > $(VENV)-oldest/bounds.txt
	$(VENV)-oldest/bin/python -m pip install --quiet --constraint $(VENV)-oldest/bounds.txt --editable ".[unit]"
	$(VENV)-oldest/bin/pytest -q -rs -n auto tests
	$(VENV)-oldest/bin/mootools reproduce build/oldest --only first_design

# The unit tests on the newest Python that the README names.
test-newest:
	$(NEWEST) -m venv $(VENV)-newest
	$(VENV)-newest/bin/python -m pip install --quiet --constraint constraints.txt --editable ".[unit]"
	$(VENV)-newest/bin/pytest -q -rs -n auto tests

book: $(VENV)/.book
	$(BIN)/python docs/book/build.py

# Reads the built site in the browser.
book-test: book $(VENV)/.test
	$(BIN)/pytest -q -rs docs/book/test_site.py

# The explorer's tests drive Chromium, and are skipped without it. This installs it on Debian, as root.
browser:
	command -v chromedriver || (apt-get update && apt-get install --yes chromium chromium-driver)

# The tests that set an article are skipped without TeX. This installs it on Debian, as root.
TEX = texlive-latex-extra texlive-fonts-recommended cm-super dvipng
tex:
	(command -v dvipng && kpsewhich type1ec.sty type1cm.sty) || (apt-get update && apt-get install --yes --no-install-recommends $(TEX))

# Sets every figure and table in one article, in a journal's style, in build/article.
WIDTH ?= 90mm
article: $(VENV)/.base
	$(BIN)/python tests/article.py build/article/$(WIDTH) $(WIDTH)

# Puts this environment's kernel before any other of the same name.
lab: $(VENV)/.lab
	PATH="$(abspath $(BIN)):$$PATH" JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab --allow-root

# TABLES is the folder of the measured tables. It installs BayBE and PyTorch, and
# without it that comparison is skipped.
bench: $(VENV)/.bench $(if $(TABLES),$(VENV)/.baybe)
	TABLES="$(TABLES)" $(BIN)/python benchmarks/run.py $(ONLY)

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	@touch $@

$(VENV)/.test $(VENV)/.lab $(VENV)/.bench $(VENV)/.baybe $(VENV)/.book: $(VENV)/.%: $(VENV)/.base
	$(INSTALL) ".[$*]"
	@touch $@
