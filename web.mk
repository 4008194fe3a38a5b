# Checks of the pages. They need Node.js; running Nytka does not.
NODE_BIN := node_modules/.bin
NODE_READY := node_modules/.ready

.PHONY: lint-web format-web bench-web

lint: lint-web

# Without npm the tests in a browser are skipped, and say so.
test-thorough: $(if $(shell command -v npm),$(NODE_READY))

lint-web: $(NODE_READY)
	$(NODE_BIN)/biome ci --error-on-warnings
	npm run --silent types
	$(NODE_BIN)/tsc

format-web: $(NODE_READY)
	$(NODE_BIN)/biome check --write

bench-web: $(READY)  ## How soon the graph shows, and how smoothly it pans
	$(BIN)/python -m benchmarks.pages $(BENCH)

$(NODE_READY): package.json package-lock.json
	npm ci --no-audit --no-fund --loglevel=error
	touch $@
