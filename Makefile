PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: install demo test quick lint bench messages docs snapshot

install: .venv/installed

.venv/installed: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

demo: install
	$(BIN)/python manage.py demo --port $(PORT)

test: install
	$(PYTEST)

quick: install
	$(PYTEST) -m "not (browser or install or crash or exhaustive)"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/pip install --quiet --disable-pip-version-check -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

# Needs GNU gettext. The compiled catalogues are committed, so that running Pliego does not.
messages: install
	$(BIN)/python manage.py makemessages --locale es
	$(BIN)/python manage.py compilemessages --locale es --ignore .venv

docs: install
	for map in regimes/*/data/clauses.toml; do \
		regime=$$(echo $$map | cut -d/ -f2); $(BIN)/python manage.py clause_map $$regime > docs/clauses/$$regime.md; \
	done

# At a release, once its version is set: what later versions are tested against.
snapshot: install
	home=$$(mktemp -d) && trap 'rm -rf "$$home"' EXIT && env -u DATABASE_URL -u REDIS_URL -u PLIEGO_SECRET_KEY PLIEGO_HOME=$$home \
		$(BIN)/python manage.py shell -v0 -c 'from tests.release.snapshots import store; store()'
