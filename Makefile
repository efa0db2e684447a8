PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-long test-systemd lint mutants schemas

demo: .venv/.run
	$(BIN)/kubun demo $(ARGS)

# Compiled first, since hundreds of processes start and may not be allowed to cache bytecode themselves.
test: .venv/.test
	$(BIN)/python -m compileall -q protocol fc lc kubun
	$(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder -m "not long and not systemd" $(ARGS)

test-long: .venv/.test
	$(BIN)/python -m compileall -q protocol fc lc kubun
	$(BIN)/pytest -q -n 2 --dist worksteal -m long $(ARGS)

test-systemd: .venv/.test
	$(BIN)/pytest -q -m systemd tests/systemd $(ARGS)

mutants: .venv/.test
	$(BIN)/python tests/support/mutants.py

schemas: .venv/.run
	for file in config/schemas/*.schema.json; do $(BIN)/kubun schema $$(basename $$file .schema.json) > $$file || exit; done

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

# pip would compile on one core, and the libraries' own tests too. A file that will not compile is no matter.
.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile -e '.[$*]'
	$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true
	touch $@
