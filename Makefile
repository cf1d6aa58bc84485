# Each target sets up what it needs in .venv. Only Python 3.11+ and Rust must be installed.
PYTHON ?= python3
BIN := .venv/bin
# Modules are compiled when first used, and that must be kept.
unexport PYTHONDONTWRITEBYTECODE
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

.PHONY: install table1 test sweeps test-arm lint docs packages

install: .venv/built

table1: install
	$(BIN)/bfsp run configs/table1.yaml

test: .venv/built-for-tests
	cargo test --locked -p bfsp-core
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

sweeps: .venv/built-for-tests
	cargo test --locked -p bfsp-core --lib -- --ignored
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m sweep

# On Debian 12. ONLY picks tests by their paths.
test-arm:
	.ci/test-arm $(ONLY)

lint: .venv/built-for-tests
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	cargo fmt --all --check
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy --locked --workspace --all-targets -- -D warnings

docs: .venv/built-for-tests
	$(BIN)/mkdocs build

packages: .venv/built-for-tests
	PATH="$(abspath $(BIN)):$$PATH" .ci/check-packages

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml $(RUST) | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

.venv/built-for-tests: pyproject.toml $(RUST) | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	touch $@ .venv/built
