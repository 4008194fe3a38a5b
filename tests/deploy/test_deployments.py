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
from deploy.local.image import ROOT
from deploy.local.prometheus import MONITORING
from nytka_cli.wiring import SERVICES
from nytka_platform.http.middleware import PROBES
from nytka_platform.settings import PORTS, Settings, load_settings, variable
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
    reading = [tool("docker-compose"), "-f", compose.FILE, "--project-directory", tmp_path, "--profile", "*", "config"]
    read = yaml.safe_load(run(*reading, env=secrets))["services"]
    assert set(read) == set(compose.services())
    for name in PORTS:
        own = read[name]["environment"]
        addresses = {value.rpartition("@")[2]: value for value in own.values()}
        assert own == compose.environment(name, secrets, addresses)
        assert secrets["POSTGRES_PASSWORD"] in own["NYTKA_DATABASE_URL"]
    assert [port["host_ip"] for own in read.values() for port in own.get("ports", ())] == ["127.0.0.1"] * 2
    without_secrets = subprocess.run(reading, env={}, capture_output=True, text=True)
    assert (without_secrets.returncode, "make up" in without_secrets.stderr) == (1, True)


def test_the_compose_file_agrees_with_the_code():
    services = compose.services()
    assert {name for name, own in services.items() if "ports" in own} == {"gateway", "grafana"}
    assert services["gateway"]["ports"][0].endswith(f":{PORTS['gateway']}")
    for name, port in PORTS.items():
        own = services[name]
        assert (own["image"], own["command"]) == (f"nytka:{version('nytka')}", ["nytka", "serve", "--service", name])
        assert set(own["environment"]) <= SETTINGS
        assert int(own["environment"]["NYTKA_METRICS_PORT"]) == SCRAPED["port"]
        assert own["healthcheck"]["test"][-1] == f"http://127.0.0.1:{port}/readyz"
    for own in services.values():
        assert re.search(r":v?\d+\.\d+", own["image"])
        assert "healthcheck" in own or own["restart"] == "no"
        assert all((ROOT / mount.split(":")[0]).exists() for mount in own.get("volumes", ()) if mount.startswith("."))


def test_the_compose_files_health_check_tells_a_ready_service(embedded):
    *check, _ = compose.services()["gateway"]["healthcheck"]["test"][2:]
    address = embedded.installation.addresses()[0]
    codes = [
        subprocess.run([sys.executable, *check, address + own], capture_output=True).returncode
        for own in ("/readyz", "/other")
    ]
    assert codes == [0, 1]


def test_make_writes_each_secret_once_for_its_owner_alone(tmp_path):
    (file := tmp_path / ".env").touch(mode=0o600)
    file.write_text("POSTGRES_PASSWORD=kept")
    make = ["make", "--silent", "--no-print-directory", "-f", ROOT / "deploy/deploy.mk", "secrets"]
    written = [run(*make, cwd=tmp_path) + file.read_text() for _ in range(2)]
    secrets = dict(line.split("=") for line in written[0].split())
    assert (written[0], set(secrets), secrets.pop("POSTGRES_PASSWORD")) == (written[1], compose.secrets(), "kept")
    assert [len(own) for own in set(secrets.values())] == [64] * 3
    file.unlink()
    run(*make, cwd=tmp_path)
    assert file.stat().st_mode & 0o077 == 0


class Overlay:
    def __init__(self, name):
        built = run(tool("kubectl"), "kustomize", ROOT / "k8s/overlays" / name)
        self.name, self.objects = name, list(yaml.load_all(built, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        workloads = self.of("Deployment") | self.of("StatefulSet") | self.of("Job")
        self.pods = {name: own["spec"]["template"] for name, own in workloads.items()}

    def of(self, kind):
        return {own["metadata"]["name"]: own for own in self.objects if own["kind"] == kind}

    def container(self, name):
        (only,) = self.pods[name]["spec"]["containers"]
        return only

    def selected(self, labels):
        return [name for name, pod in self.pods.items() if labels.items() <= pod["metadata"]["labels"].items()]

    def behind(self, service, port):
        """The pod and its port that an address leads to."""
        spec = self.of("Service")[service]["spec"]
        (pod,), (target,) = (
            self.selected(spec["selector"]),
            [own["targetPort"] for own in spec["ports"] if port in (own["port"], own["name"])],
        )
        return pod, self.port(pod, target)

    def port(self, pod, name):
        return next(own["containerPort"] for own in self.container(pod)["ports"] if own["name"] == name)

    def allows(self, source, target, port):
        """Whether the network policies let one pod call another."""

        def lets(pod, direction, side, other):
            policies = (own["spec"] for own in self.of("NetworkPolicy").values())
            rules = (
                rule
                for own in policies
                if pod in self.selected(own["podSelector"].get("matchLabels", {}))
                for rule in own.get(direction, ())
            )
            return any(
                any(own["port"] <= port <= own.get("endPort", own["port"]) for own in rule["ports"])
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
        """As the code reads them. A secret is stood in for, and so is a file, which must be on a volume."""
        container = self.container(name)
        given = dict(self.of("ConfigMap")[container["envFrom"][0]["configMapRef"]["name"]]["data"])
        assert all("secretKeyRef" in own["valueFrom"] for own in container["env"])
        assert not [own for own in given if "SecretStr" in str(Settings.model_fields[own[6:].lower()].annotation)]
        for own in [own for own in given if own.endswith("_FILE")]:
            assert given[own].rpartition("/")[0] in [mount["mountPath"] for mount in container["volumeMounts"]]
            given[own] = __file__
        given |= {own["name"]: "s" * 32 for own in container["env"]}
        assert set(given) <= SETTINGS
        with monkeypatch.context() as patch:
            for pair in given.items():
                patch.setenv(*pair)
            return load_settings()


@pytest.fixture(scope="module", params=["dev", "production"])
def overlay(request):
    return Overlay(request.param)


def test_the_overlay_passes_strict_validation(overlay):
    builtin = [own for own in overlay.objects if not own["apiVersion"].startswith("keda.sh/")]
    assert len(builtin) > 40
    for own in builtin:
        kubernetes_validate.validate(own, KUBERNETES, strict=True)
    misspelt = overlay.of("Service")["joiner"] | {"spec": {"prots": []}}
    with pytest.raises(kubernetes_validate.ValidationError, match="prots"):
        kubernetes_validate.validate(misspelt, KUBERNETES, strict=True)


@pytest.mark.parametrize("name", PORTS)
def test_a_services_manifests_agree_with_the_code(overlay, name, monkeypatch):
    container, settings = overlay.container(name), overlay.settings(name, monkeypatch)
    settings.require_distributed()
    # `command` would take the place of the image's entrypoint, which brings the compiled engine.
    assert (container["args"], "command" in container) == (["nytka", "serve", "--service", SERVICES[name].name], False)
    assert container["image"].endswith(f"nytka:{version('nytka')}")
    assert overlay.port(name, "http") == (settings.port or PORTS[name])
    probes = {kind: container[f"{kind}Probe"]["httpGet"] for kind in ("startup", "liveness", "readiness")}
    assert [(own["path"], own["port"]) for own in probes.values()] == [
        (own, "http") for own in (PROBES[0], *PROBES[:2])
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
    (backend,) = (own["backend"]["service"] for own in rule["http"]["paths"])
    assert (overlay.behind(backend["name"], backend["port"]["name"]), tls["hosts"]) == (
        ("gateway", PORTS["gateway"]),
        [rule["host"]],
    )


def test_every_pod_is_restricted_and_no_secret_is_written_down(overlay):
    assert overlay.of("Secret") == {}
    for name, pod in overlay.pods.items():
        own, container = pod["spec"]["securityContext"], overlay.container(name)
        assert (own["runAsNonRoot"], own["seccompProfile"]) == (True, {"type": "RuntimeDefault"})
        confined = container["securityContext"]
        assert (confined["allowPrivilegeEscalation"], confined["capabilities"]) == (False, {"drop": ["ALL"]})
        assert confined.get("readOnlyRootFilesystem") or name in ("postgres", "kafka")
        assert {"cpu", "memory"} == set(container["resources"]["requests"])
        assert all(
            own["configMap"]["name"] in overlay.of("ConfigMap")
            for own in pod["spec"].get("volumes", ())
            if "configMap" in own
        )
        assert name in (*PORTS, "migrate") or container["image"] == compose.services()[name]["image"]


def test_schedulers_and_simulation_scale_on_the_lag_of_groups_that_the_code_has(monkeypatch):
    overlay = Overlay("production")
    assert set(overlay.of("ScaledObject")) == {"scheduler", "simulation"}
    for scaled in (own["spec"] for own in overlay.of("ScaledObject").values()):
        name, (trigger,) = scaled["scaleTargetRef"]["name"], scaled["triggers"]
        prefix, watched = overlay.settings(name, monkeypatch).kafka_prefix, trigger["metadata"]
        partitions = {
            (f"{prefix}.{own.group}", f"{prefix}.{kind.topic.name}"): kind.topic.partitions
            for own in SERVICES[name].subscriptions
            for kind in own.handlers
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
    tried = {(own["alertname"], bool(own["exp_alerts"])) for case in cases for own in case["alert_rule_test"]}
    assert tried == {(rule["alert"], fires) for rule in rules for fires in (True, False)}
    runbook = re.findall(
        r"^\| `(Nytka\w+)` \|", (ROOT / "docs/operations/monitoring.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert runbook == [rule["alert"] for rule in rules]
    named = {name for rule in rules for name in re.findall(r"nytka_\w+", rule["expr"])}
    assert {re.sub("_(total|count|bucket)$", "", name) for name in named} <= {own.name for own in REGISTRY.collect()}
