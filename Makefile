# Every target sets up what it needs. To use a Firedrake of your own: make FIREDRAKE_PYTHON=/path/to/python
BIN := .venv/bin

.PHONY: verify verify-full test lint setup baseline tutorials mutants bench install-check

verify: setup
	$(BIN)/dendrite-verify verify --baseline reports/baseline

verify-full: setup
	$(BIN)/dendrite-verify verify --full --out reports/full

test: setup
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

setup:
	@bash setup/environment.sh

baseline: setup
	$(BIN)/dendrite-verify verify
	$(BIN)/python tools/accept_baseline.py reports/latest reports/baseline

tutorials: setup
	$(BIN)/python tools/refresh_tutorials.py

mutants: setup
	$(BIN)/python tools/mutants.py

bench: setup
	$(BIN)/python -m pip install --quiet --constraint setup/project-pins.txt ngsolve
	$(BIN)/python benchmarks/run.py

install-check: setup
	bash tools/install_check.sh
