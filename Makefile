PYTHON ?= python3
BIN := .venv/bin

.PHONY: upgrades example test lint golden reference card-reference bench towns printed_towns ponds layouts annealing

example: .venv/installed
	@$(BIN)/ilsd run decks/goodwin.deck

test: .venv/dev-installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict ilsd

golden: .venv/installed
	$(BIN)/ilsd run decks -o golden

reference: card-reference
	$(BIN)/python -m ilsd.report.settings_page > docs/reference/settings.md

card-reference: .venv/installed
	$(BIN)/python -m ilsd.deck.reference > docs/reference/cards.md

bench: .venv/dev-installed
	$(BIN)/python -m compileall -q ilsd
	$(BIN)/python -m benchmarks.speed

towns printed_towns ponds layouts annealing: .venv/dev-installed
	$(BIN)/python -m benchmarks.$@

upgrades: .venv/dev-installed
	$(BIN)/python -m benchmarks.upgrades --seeds 100 140

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q ilsd
	@touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@
