PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
READY := .venv/.ready

.PHONY: run test lint bench schemas lock clean

run: $(READY)  ## Plan the example and draw it
	$(BIN)/nytka example kupiansk-odesa -o out/kupiansk-odesa.json
	$(BIN)/nytka plan out/kupiansk-odesa.json -o out/timetable.json
	$(BIN)/nytka diagram out/kupiansk-odesa.json out/timetable.json -o out/diagram.pdf
	@echo "The diagram, a page for each section, is $(CURDIR)/out/diagram.pdf"

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)  ## Speed and memory, then the cost of plans; BENCH passes options to the second
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.records $(BENCH)

schemas: $(READY)
	$(BIN)/nytka schema scenario -o schemas/scenario.schema.json
	$(BIN)/nytka schema timetable -o schemas/timetable.schema.json

lock: $(BIN)/uv
	$(BIN)/uv export --quiet --no-hashes --no-header --no-emit-project -o requirements.lock
	rm uv.lock

clean:
	rm -rf .venv out dist

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

$(READY): pyproject.toml requirements.lock | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.lock -e .
	touch $@
