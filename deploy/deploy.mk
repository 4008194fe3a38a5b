COMPOSE ?= docker compose
SECRETS := POSTGRES_PASSWORD NYTKA_SERVICE_SECRET NYTKA_ADMIN_KEY GRAFANA_PASSWORD

TOOLS := .infra/tools/.ready

.PHONY: up up-empty down secrets tools image-check bench-operations

up: up-empty  ## Run everything in containers, with the example
	$(COMPOSE) run --rm example

up-empty: secrets
	$(COMPOSE) build migrate
	$(COMPOSE) up --detach --wait
	@echo "Nytka is on port 8000, and Grafana on 3000 (user admin). The admin's key and that password are in .env"

down:  ## Stop the containers, and keep their data
	$(COMPOSE) down

# One that is there is never changed: the database has been made with it.
secrets:
	@umask 077; touch .env; for name in $(SECRETS); do \
		grep -q "^$$name=." .env || printf '\n%s=%s\n' $$name "$$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')" >> .env; \
	done

tools: $(TOOLS)  ## Compose, kubectl and Kubernetes' API server, for the tests of both deployments

$(TOOLS): deploy/local/tools.yml
	rm -rf $(@D)
	micromamba create --quiet --yes --override-channels --channel conda-forge --prefix $(CURDIR)/$(@D) --file $<
	touch $@

image-check: $(READY)  ## Run every step of the Dockerfile in a clean folder, and serve from the result
	$(BIN)/python -m deploy.local.image

bench-operations: $(READY) $(KAFKA)  ## Throughput, resources and backups
	$(BIN)/python -m benchmarks.operations $(BENCH)
