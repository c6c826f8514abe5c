PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint goldens bench screenshots

demo: .venv/.ready
	$(BIN)/ledprobe decode captures/sk6812.sr

test: .venv/.ready
	$(BIN)/pytest -n auto

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/vermin --no-tips --violations --target=3.4- decoders

goldens: .venv/.ready
	$(BIN)/python captures/rebuild.py

bench: .venv/.ready
	$(BIN)/python benchmarks/run.py

screenshots: .venv/.ready
	$(BIN)/python docs/screenshots.py

.venv/.ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
