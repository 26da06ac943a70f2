PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NEED := sh systemd/packages.sh
PAGE := lightd/inputs/web/page
QUICK := cli client color config daemon devices doctor inputs lights outputs scene triggers wire
export DENO_NO_UPDATE_CHECK := 1

.PHONY: demo test quick lint bench soak fuzz deb install uninstall clean

demo: $(VENV)/.base
	$(BIN)/lightd demo

test: lint
	$(BIN)/pytest -n 3

quick: lint
	$(BIN)/pytest -n 2 -k "not (scenarios or test_daemon)" $(addprefix tests/,$(QUICK))

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/deno lint $(PAGE)
	$(BIN)/deno fmt --check $(PAGE)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.test
	$(BIN)/python -m tests.benchmarks $(ARGS)

soak: $(VENV)/.test
	$(BIN)/python -m tests.soak $(ARGS)

fuzz: $(VENV)/.fuzz
	$(BIN)/python -m tests.fuzz $(ARGS)

deb:
	$(NEED) debhelper dh-python python3
	sh debian/build.sh

install:
	bash systemd/install.sh

uninstall:
	bash systemd/uninstall.sh

clean:
	rm -rf $(VENV) build dist lightd.egg-info lightd_*.deb .*_cache .hypothesis

$(VENV)/.base: pyproject.toml
	$(NEED) gcc libc6-dev python3-dev python3-venv
	$(PYTHON) -m venv $(VENV)
	$(PIP) -e '.[web]'
	touch $@

$(VENV)/.test: $(VENV)/.base
	$(NEED) libsystemd-dev pkg-config
	$(PIP) -e '.[pi,mqtt,web,test]'
	touch $@

$(VENV)/.fuzz: $(VENV)/.test
	$(PIP) -e '.[fuzz]'
	touch $@
