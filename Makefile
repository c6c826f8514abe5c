PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-windows test-pysigrok test-python34 test-minimums lint mutants goldens bench bench-quick screenshots

demo:
	$(PYTHON) run.py demo

test:
	$(PYTHON) run.py test $(TESTS)

# The same with Windows CPython. It needs wine and micromamba, and sets up the rest. For a part:
#   make test-windows TESTS=tests/cli
test-windows:
	$(PYTHON) tests/under_wine.py test $(TESTS)

# The decoders are installed anew each time, as a user gets them, and not linked to the checkout.
test-pysigrok: .venv/.ready .venv-pysigrok/.ready
	.venv-pysigrok/bin/pip install --quiet --no-deps --no-build-isolation --force-reinstall .
	LEDPROBE_PYSIGROK=$(CURDIR)/.venv-pysigrok $(BIN)/pytest tests/decoders/test_pysigrok.py

# Both decoders on the Python that PulseView for Windows embeds. It needs micromamba.
test-python34: .venv/.ready .venv-python34/.ready
	LEDPROBE_PYTHON34=$(CURDIR)/.venv-python34/bin/python $(BIN)/pytest tests/decoders/test_python34.py

# The tests, with every dependency at the oldest version that pyproject.toml allows.
test-minimums: .venv-minimums/.ready
	.venv-minimums/bin/pytest $(or $(TESTS),-n auto)

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports --no-logo
	$(BIN)/vermin --no-tips --violations --target=3.4- decoders

# All of it takes many hours. For a part:
#   make mutants MODULE=decoders/sk6112/engine/timing.py TESTS=tests/limits/test_sk6112.py
mutants: .venv/.ready
	$(BIN)/python tests/mutants.py $(if $(MODULE),--module $(MODULE)) -- $(TESTS)

goldens: .venv/.ready
	$(BIN)/python captures/rebuild.py

bench: .venv/.ready
	$(BIN)/python benchmarks/run.py

bench-quick: .venv/.ready
	$(BIN)/python benchmarks/run.py --quick

screenshots: .venv/.ready
	$(BIN)/python docs/screenshots.py

.venv/.ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# pysigrok's command line imports pyserial without depending on it.
.venv-pysigrok/.ready:
	$(PYTHON) -m venv .venv-pysigrok
	.venv-pysigrok/bin/pip install --quiet pysigrok==0.4.2 pyserial hatchling
	touch $@

.venv-python34/.ready:
	micromamba create --quiet --yes --prefix $(CURDIR)/.venv-python34 \
		--override-channels --channel conda-forge python=3.4
	touch $@

.venv-minimums/.ready: pyproject.toml tests/minimums.py
	$(PYTHON) -m venv --clear .venv-minimums
	.venv-minimums/bin/pip install --quiet tomli
	.venv-minimums/bin/python tests/minimums.py > .venv-minimums/requirements.txt
	.venv-minimums/bin/pip install --quiet --requirement .venv-minimums/requirements.txt --editable .
	touch $@
