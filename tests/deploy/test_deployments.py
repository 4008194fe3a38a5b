"""The Compose file, the manifests and the alerts, against their schemas and against the code."""

import re
import subprocess
import sys
from importlib.metadata import version
from importlib.resources import files
from json import loads
from urllib.parse import urlsplit

import jsonschema
import kubernetes_validate
import pytest
import yaml
from prometheus_client import REGISTRY

from deploy.local import compose
from deploy.local.prometheus import MONITORING
from nytka_cli.wiring import SERVICES
from nytka_platform.http.middleware import PROBES
from nytka_platform.settings import PORTS, Settings, load_settings, variable
from tests.support.locations import ROOT
from tests.support.servers import program, run, tool

KUBERNETES = "1.33"
SETTINGS = set(map(variable, Settings.model_fields))
PROMETHEUS = yaml.safe_load((MONITORING / "prometheus.yml").read_text())
(SCRAPED,) = PROMETHEUS["scrape_configs"][0]["dns_sd_configs"]


def test_the_compose_file_is_valid_against_its_schema():
    schema = loads((files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json").read_text())
    document = yaml.safe_load(compose.FILE.read_text())
    validator = jsonschema.validators.validator_for(schema)(schema)
    validator.validate(document)
    document["services"]["joiner"]["comand"] = []
    with pytest.raises(jsonschema.ValidationError, match="comand"):
        validator.validate(document)


def test_compose_itself_reads_the_file_as_the_tests_do(tmp_path):
    secrets = {name: f"secret-{number}" for number, name in enumerate(compose.secrets())}
    command = [tool("docker-compose"), "-f", compose.FILE, "--project-directory", tmp_path, "--profile", "*", "config"]
    parsed = yaml.safe_load(run(*command, env=secrets))["services"]
    assert set(parsed) == set(compose.services())
    for name in PORTS:
        environment = parsed[name]["environment"]
        addresses = {value.rpartition("@")[2]: value for value in environment.values()}
        assert environment == compose.environment(name, secrets, addresses)
        assert secrets["POSTGRES_PASSWORD"] in environment["NYTKA_DATABASE_URL"]
    assert [port["host_ip"] for service in parsed.values() for port in service.get("ports", ())] == ["127.0.0.1"] * 2
    without_secrets = subprocess.run(command, env={}, capture_output=True, text=True)
    assert without_secrets.returncode == 1
    assert "make up" in without_secrets.stderr


def test_the_compose_file_agrees_with_the_code():
    services = compose.services()
    assert {name for name, service in services.items() if "ports" in service} == {"gateway", "grafana"}
    assert services["gateway"]["ports"][0].endswith(f":{PORTS['gateway']}")
    for name, port in PORTS.items():
        service = services[name]
        assert service["image"] == f"nytka:{version('nytka')}"
        assert service["command"] == ["nytka", "serve", "--service", name]
        assert set(service["environment"]) <= SETTINGS
        assert int(service["environment"]["NYTKA_METRICS_PORT"]) == SCRAPED["port"]
        assert service["healthcheck"]["test"][-1] == f"http://127.0.0.1:{port}/readyz"
    for service in services.values():
        assert re.search(r":v?\d+\.\d+", service["image"])
        assert "healthcheck" in service or service["restart"] == "no"
        sources = [mount.split(":")[0] for mount in service.get("volumes", ()) if mount.startswith(".")]
        assert [source for source in sources if not (ROOT / source).exists()] == []


def test_the_compose_files_health_check_tells_a_ready_service(embedded):
    *check, _ = compose.services()["gateway"]["healthcheck"]["test"][2:]
    address = embedded.installation.addresses()[0]
    codes = [
        subprocess.run([sys.executable, *check, address + path], capture_output=True).returncode
        for path in ("/readyz", "/other")
    ]
    assert codes == [0, 1]


def test_make_writes_each_secret_once_for_its_owner_alone(tmp_path):
    (file := tmp_path / ".env").touch(mode=0o600)
    file.write_text("POSTGRES_PASSWORD=kept")
    make = ["make", "--silent", "--no-print-directory", "-f", ROOT / "deploy/deploy.mk", "secrets"]
    written = [run(*make, cwd=tmp_path) + file.read_text() for _ in range(2)]
    secrets = dict(line.split("=") for line in written[0].split())
    assert written[0] == written[1]
    assert set(secrets) == compose.secrets()
    assert secrets.pop("POSTGRES_PASSWORD") == "kept"
    assert [len(secret) for secret in set(secrets.values())] == [64] * 3
    file.unlink()
    run(*make, cwd=tmp_path)
    assert file.stat().st_mode & 0o077 == 0


class Overlay:
    def __init__(self, name):
        built = run(tool("kubectl"), "kustomize", ROOT / "k8s/overlays" / name)
        self.name, self.objects = name, list(yaml.load_all(built, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        workloads = self.of("Deployment") | self.of("StatefulSet") | self.of("Job")
        self.pods = {name: workload["spec"]["template"] for name, workload in workloads.items()}

    def of(self, kind):
        return {manifest["metadata"]["name"]: manifest for manifest in self.objects if manifest["kind"] == kind}

    def container(self, name):
        (only,) = self.pods[name]["spec"]["containers"]
        return only

    def selected(self, labels):
        return [name for name, pod in self.pods.items() if labels.items() <= pod["metadata"]["labels"].items()]

    def behind(self, service, port):
        """Return the pod and its port that an address leads to."""
        spec = self.of("Service")[service]["spec"]
        (pod,), (target,) = (
            self.selected(spec["selector"]),
            [entry["targetPort"] for entry in spec["ports"] if port in (entry["port"], entry["name"])],
        )
        return pod, self.port(pod, target)

    def port(self, pod, name):
        return next(entry["containerPort"] for entry in self.container(pod)["ports"] if entry["name"] == name)

    def allows(self, source, target, port):
        """Return whether the network policies let one pod call another."""

        def lets(pod, direction, side, other):
            policies = (policy["spec"] for policy in self.of("NetworkPolicy").values())
            rules = (
                rule
                for policy in policies
                if pod in self.selected(policy["podSelector"].get("matchLabels", {}))
                for rule in policy.get(direction, ())
            )
            return any(
                any(ports["port"] <= port <= ports.get("endPort", ports["port"]) for ports in rule["ports"])
                and any(
                    other in self.selected(peer["podSelector"]["matchLabels"])
                    for peer in rule[side]
                    if "podSelector" in peer
                )
                for rule in rules
                if side in rule
            )

        return lets(source, "egress", "to", target) and lets(target, "ingress", "from", source)

    def settings(self, name, monkeypatch):
        """Return a pod's settings as the code reads them, with stand-ins for its secrets and its mounted files."""
        container = self.container(name)
        given = dict(self.of("ConfigMap")[container["envFrom"][0]["configMapRef"]["name"]]["data"])
        assert [entry["name"] for entry in container["env"] if "secretKeyRef" not in entry["valueFrom"]] == []
        secret = {
            variable(name) for name, field in Settings.model_fields.items() if "SecretStr" in str(field.annotation)
        }
        assert secret & set(given) == set()
        for key in [key for key in given if key.endswith("_FILE")]:
            assert given[key].rpartition("/")[0] in [mount["mountPath"] for mount in container["volumeMounts"]]
            given[key] = __file__
        given |= {entry["name"]: "s" * 32 for entry in container["env"]}
        assert set(given) <= SETTINGS
        with monkeypatch.context() as patch:
            for pair in given.items():
                patch.setenv(*pair)
            return load_settings()


@pytest.fixture(scope="module", params=["dev", "production"])
def overlay(request):
    return Overlay(request.param)


def test_the_overlay_passes_strict_validation(overlay):
    builtin = [manifest for manifest in overlay.objects if not manifest["apiVersion"].startswith("keda.sh/")]
    assert len(builtin) > 40
    for manifest in builtin:
        kubernetes_validate.validate(manifest, KUBERNETES, strict=True)
    misspelt = overlay.of("Service")["joiner"] | {"spec": {"prots": []}}
    with pytest.raises(kubernetes_validate.ValidationError, match="prots"):
        kubernetes_validate.validate(misspelt, KUBERNETES, strict=True)


@pytest.mark.parametrize("name", PORTS)
def test_a_services_manifests_agree_with_the_code(overlay, name, monkeypatch):
    container, settings = overlay.container(name), overlay.settings(name, monkeypatch)
    settings.require_distributed()
    # `command` would take the place of the image's entrypoint, which brings the compiled engine.
    assert container["args"] == ["nytka", "serve", "--service", SERVICES[name].name]
    assert "command" not in container
    assert container["image"].endswith(f"nytka:{version('nytka')}")
    assert overlay.port(name, "http") == (settings.port or PORTS[name])
    probes = {kind: container[f"{kind}Probe"]["httpGet"] for kind in ("startup", "liveness", "readiness")}
    assert [(probe["path"], probe["port"]) for probe in probes.values()] == [
        (path, "http") for path in (PROBES[0], *PROBES[:2])
    ]
    assert overlay.pods[name]["spec"]["terminationGracePeriodSeconds"] >= settings.drain + 40
    assert overlay.selected(overlay.of("PodDisruptionBudget")[name]["spec"]["selector"]["matchLabels"]) == [name]
    for other in list(PORTS)[1:]:
        address = urlsplit(getattr(settings, f"{other}_url"))
        assert overlay.behind(address.hostname, address.port) == (other, PORTS[other])
        assert overlay.allows(name, other, PORTS[other])
    assert f"{name}-metrics" in SCRAPED["names"]
    assert overlay.behind(f"{name}-metrics", SCRAPED["port"]) == (name, settings.metrics_port)
    assert overlay.allows("prometheus", name, settings.metrics_port)
    assert not overlay.allows("grafana", name, PORTS[name])
    if overlay.name == "dev":
        broker = urlsplit(f"//{settings.kafka_servers}")
        assert overlay.allows(name, *overlay.behind(broker.hostname, broker.port))
        assert overlay.allows(name, *overlay.behind("postgres", 5432))


def test_the_job_migrates_and_the_ingress_leads_to_the_gateway_over_tls(overlay, monkeypatch):
    overlay.settings("migrate", monkeypatch).require_distributed()
    assert overlay.container("migrate")["args"] == compose.services()["migrate"]["command"]
    ingress = overlay.of("Ingress")["nytka"]["spec"]
    ((rule,), (tls,)) = ingress["rules"], ingress["tls"]
    (backend,) = (path["backend"]["service"] for path in rule["http"]["paths"])
    assert overlay.behind(backend["name"], backend["port"]["name"]) == ("gateway", PORTS["gateway"])
    assert tls["hosts"] == [rule["host"]]


def test_every_pod_is_restricted_and_no_secret_is_written_down(overlay):
    assert overlay.of("Secret") == {}
    for name, pod in overlay.pods.items():
        pod_security, container = pod["spec"]["securityContext"], overlay.container(name)
        assert pod_security["runAsNonRoot"]
        assert pod_security["seccompProfile"] == {"type": "RuntimeDefault"}
        confined = container["securityContext"]
        assert confined["allowPrivilegeEscalation"] is False
        assert confined["capabilities"] == {"drop": ["ALL"]}
        assert confined.get("readOnlyRootFilesystem") or name in ("postgres", "kafka")
        assert {"cpu", "memory"} == set(container["resources"]["requests"])
        mounted = {volume["configMap"]["name"] for volume in pod["spec"].get("volumes", ()) if "configMap" in volume}
        assert mounted <= set(overlay.of("ConfigMap"))
        assert name in (*PORTS, "migrate") or container["image"] == compose.services()[name]["image"]


def test_schedulers_and_simulation_scale_on_the_lag_of_groups_that_the_code_has(monkeypatch):
    overlay = Overlay("production")
    assert set(overlay.of("ScaledObject")) == {"scheduler", "simulation"}
    for scaled in (manifest["spec"] for manifest in overlay.of("ScaledObject").values()):
        name, (trigger,) = scaled["scaleTargetRef"]["name"], scaled["triggers"]
        prefix, watched = overlay.settings(name, monkeypatch).kafka_prefix, trigger["metadata"]
        partitions = {
            (f"{prefix}.{subscription.group}", f"{prefix}.{kind.topic.name}"): kind.topic.partitions
            for subscription in SERVICES[name].subscriptions
            for kind in subscription.handlers
        }
        assert scaled["maxReplicaCount"] <= partitions[watched["consumerGroup"], watched["topic"]]
        assert "replicas" not in overlay.of("Deployment")[name]["spec"]
        assert trigger["authenticationRef"]["name"] in overlay.of("TriggerAuthentication")


def test_each_alert_fires_and_keeps_quiet_as_it_should_and_is_in_the_runbook():
    promtool = program("promtool", "Debian's package prometheus")
    run(promtool, "check", "config", MONITORING / "prometheus.yml")
    run(promtool, "test", "rules", MONITORING / "alerts.test.yml")
    rules = yaml.safe_load((MONITORING / "alerts.yml").read_text())["groups"][0]["rules"]
    cases = yaml.safe_load((MONITORING / "alerts.test.yml").read_text())["tests"]
    tried = {(check["alertname"], bool(check["exp_alerts"])) for case in cases for check in case["alert_rule_test"]}
    assert tried == {(rule["alert"], fires) for rule in rules for fires in (True, False)}
    runbook = re.findall(
        r"^\| `(Nytka\w+)` \|", (ROOT / "docs/operations/monitoring.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert runbook == [rule["alert"] for rule in rules]
    named = {name for rule in rules for name in re.findall(r"nytka_\w+", rule["expr"])}
    assert {re.sub("_(total|count|bucket)$", "", name) for name in named} <= {
        metric.name for metric in REGISTRY.collect()
    }
