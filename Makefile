PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
READY := .venv/.ready

PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup
CATALOGUES := $(wildcard shared/nytka/messages/locales/*.po)

KAFKA := .infra/kafka/.ready
SCHEMAS := scenario.schema timetable.schema openapi asyncapi

.PHONY: test-all test-thorough messages engine run infra infra-stop cluster kafka test lint bench bench-services schemas lock clean

run: $(READY)  ## Serve the example, planned; its data is kept in out/data
	NYTKA_LOG_LEVEL=$${NYTKA_LOG_LEVEL:-warning} $(BIN)/nytka serve --example --data out/data

infra: $(READY) $(KAFKA)  ## Start PostgreSQL and Kafka on loopback, in the background
	$(BIN)/python -m deploy.local infra

infra-stop: $(READY)
	$(BIN)/python -m deploy.local stop

cluster: infra  ## Run a process for each service on them
	$(BIN)/python -m deploy.local cluster

kafka: $(KAFKA)

engine: $(READY)  ## Compile it now, and not at the first plan
	$(BIN)/python -m deploy.image.warm

test: engine  ## The quick tests
	$(PYTEST) -m "not thorough"

test-thorough: engine  ## The slow tests: more seeds, longer fuzzing, the browser, PostgreSQL and Kafka, and killing servers
	$(PYTEST) -m thorough

test-all: test test-thorough

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)  ## Speed and memory, then the cost of plans; BENCH passes options to the second
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.importing
	$(BIN)/python -m benchmarks.sections
	$(BIN)/python -m benchmarks.delays
	$(BIN)/python -m benchmarks.flows
	$(BIN)/python -m benchmarks.traction
	$(BIN)/python -m benchmarks.solution_quality $(BENCH)

bench-services: $(READY) $(KAFKA)  ## From request to offer, embedded and distributed
	$(BIN)/python -m benchmarks.services $(BENCH)

schemas: $(READY)
	$(foreach name,$(SCHEMAS),$(BIN)/nytka schema $(basename $(name)) -o schemas/$(name).json &&) true
	$(BIN)/python -m deploy.generate

messages: $(READY)  ## Bring the catalogues up to date with the messages in the source
	mkdir -p out
	$(BIN)/pybabel -q extract --no-default-keywords -k message:1c,2 -k plural_message:1c,2,3 \
		--no-location --width 120 --project Nytka -o out/messages.pot shared services
	$(foreach file,$(CATALOGUES),$(BIN)/pybabel -q update -i out/messages.pot -o $(file) -l $(basename $(notdir $(file))) \
		--width 120 --no-fuzzy-matching --ignore-obsolete --ignore-pot-creation-date &&) true

lock: $(BIN)/uv
	$(BIN)/uv export --quiet --no-hashes --no-header --no-emit-project -o requirements.lock
	rm uv.lock

clean:
	rm -rf .venv .infra/kafka .infra/tools out dist

-include deploy/deploy.mk web.mk

$(KAFKA): deploy/local/pom.xml
	rm -rf $(@D)
	mvn --quiet --batch-mode -f $< dependency:copy-dependencies -DoutputDirectory=$(CURDIR)/$(@D)
	touch $@

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

$(READY): pyproject.toml requirements.lock | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.lock -e .
	touch $@
