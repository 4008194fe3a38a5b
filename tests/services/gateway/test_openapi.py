"""The published description of the API, checked against the API itself."""

import json
import subprocess
import sys
from pathlib import Path

import httpx
import jsonschema
import pytest

from nytka.examples import example
from nytka.formats.workbook.files import workbook_of
from nytka_cli.admin.schema import document
from tests.library.formats.test_gtfs import feed
from tests.library.traction.test_traction import surveyed
from tests.support.api_client import eventually
from tests.support.builders import train
from tests.support.locations import ROOT

SCHEMAS = ROOT / "schemas"
OPENAPI = json.loads((SCHEMAS / "openapi.json").read_text())
OPERATIONS = {
    operation["operationId"]: (method, path, operation)
    for path, operations in OPENAPI["paths"].items()
    for method, operation in operations.items()
}
# These bodies are not text, and so have no printed example.
FILES = {"import_workbook": workbook_of(example("starter")), "import_feed": feed(x="A 08:00, B 08:10")}


@pytest.mark.parametrize("kind", ["openapi", "asyncapi"])
def test_the_published_documents_have_not_drifted(kind):
    published = json.loads((SCHEMAS / f"{kind}.json").read_text())
    assert published == json.loads(json.dumps(document(kind))), "run `make schemas`"


def test_the_trains_and_paths_in_answers_keep_their_types():
    """Pydantic describes a field with its own serialiser by that function's return type, which can hide the model."""
    schemas = document("openapi")["components"]["schemas"]
    assert schemas["CatalogueItem"]["properties"]["path"]["$ref"] == "#/components/schemas/Path"
    assert {"$ref": "#/components/schemas/Train"} in schemas["RequestView"]["properties"]["train"]["anyOf"]
    assert [name for name in schemas if name.endswith(("-Input", "-Output"))] == []


def example_body(name, operation):
    """Return the arguments of `User.send` that carry an operation's example."""
    if "requestBody" not in operation:
        return {}
    ((media_type, content),) = operation["requestBody"]["content"].items()
    body = FILES.get(name) or content["example"]
    return {"body": body} if "json" in media_type else {"content": body}


class ExampleClient:
    """A client that sends each operation's example as it is printed, and checks the answer against its schema.

    Attributes:
        names: The value to use for each path parameter.
        called: The ids of the operations that it has called.
    """

    def __init__(self, site):
        self.site = site
        self.carrier = site.carrier()
        self.names = {}
        self.called = set()

    def call(self, name, query="", **names):
        method, path, operation = OPERATIONS[name]
        user = self.carrier if operation["x-roles"] == ["carrier"] else self.site.admin
        body = example_body(name, operation)
        response = user.send(method.upper(), path.removeprefix("/v1/").format(**self.names | names) + query, **body)
        assert str(response.status_code) in operation["responses"], response.text
        self.called.add(name)
        if content := operation["responses"][str(response.status_code)]["content"].get("application/json"):
            jsonschema.validate(response.json(), content["schema"] | {"components": OPENAPI["components"]})
            return response.json()
        return None

    def populate(self):
        """Create one of everything that a path parameter can name."""
        self.names |= {
            "timetable": self.call("create_timetable", "?time_limit=0")["id"],
            "carrier": self.call("add_carrier")["id"],
        }
        self.timetable = f"timetables/{self.names['timetable']}"
        self.site.settled(self.timetable)
        self.names |= {"key": self.call("issue_key")["id"], "closure": self.call("add_closure")["id"]}
        self.site.settled(self.timetable, 2)
        self.names |= {
            "request": self.carrier.awaits(self.call("file_request"))["id"],
            "build": self.call("start_build")["id"],
        }
        self.call("add_catalogue_path")
        eventually(lambda: self.call("list_catalogue")["items"])
        self.names |= {"train": "101", "revision": self.site.settled(self.timetable)["revision"], "version": 2}
        # A login can be had only once, so the example's is made by the first client alone.
        known = [user for user in self.site.admin.listed("users") if user["login"] == "night-shift"]
        self.names["user"] = (known[0] if known else self.call("add_user"))["id"]
        self.called.add("add_user")
        self.names |= {"form": "working.xlsx", "reference": "000000003005-00-2032"}
        self.names["study"] = self.call("study_capacity")["id"]
        eventually(lambda: self.call("get_study")["state"] == "done")
        self.names |= {"variant": self.call("add_flow_variant")["id"], "export": "tables.xlsx"}
        self.call("calculate_flow_variant")
        return self


def test_every_example_runs_as_printed_and_every_answer_fits_its_schema(site):
    client = ExampleClient(site).populate()
    queries = {"compare_revisions": "?from=1", "stream_events": "?seconds=0"}
    queries["compare_flow_variants"] = f"?with={client.names['variant']}"
    for name in [name for name, (method, _, _) in OPERATIONS.items() if method == "get" and "taf" not in name]:
        if name not in ("get_flow_issue", "get_speed_profile"):
            client.call(name, queries.get(name, ""))
    with_profile = site.load(surveyed(train("1", "AB", "02:00")))
    client.call("get_speed_profile", "?train=1", timetable=with_profile.split("/")[1])
    for name in (
        "restore_revision",
        "publish_spare_paths",
        "study_delays",
        "accept_offer",
        "ask_what_if",
        "stop_build",
        "publish_draft",
        "set_path",
        "check_path",
        "propose_path",
    ):
        client.call(name)
    assert client.carrier.awaits(client.call("alter_request"))["state"] == "offered"
    assert client.carrier.awaits(client.call("book_catalogue_path"))["state"] == "booked"
    site.settled(client.timetable)
    client.call("send_taf_message")
    client.call("issue_flow_variant")
    client.call("import_feed", "?from=A&to=B&date=2026-03-04")
    client.call("cancel_build", build=client.call("start_build")["id"])
    # A dead letter cannot be made through the API. The tests of poisoned events replay one.
    for name in sorted(OPERATIONS.keys() - client.called - {"replay_dead_letter"}):
        client.call(name)


@pytest.mark.parametrize(
    ("site", "role", "examples"),
    [
        ("embedded", "carrier", 2),
        pytest.param("embedded", "carrier", 12, marks=pytest.mark.thorough),
        pytest.param("embedded", "admin", 12, marks=pytest.mark.thorough),
        ("distributed", "carrier", 12),
        ("distributed", "admin", 12),
    ],
    indirect=["site"],
)
def test_schemathesis_finds_no_server_error(site, role, examples, tmp_path):
    """Most of its calls name things that exist, so that it gets past the 404s."""
    client = ExampleClient(site).populate()
    user = client.carrier if role == "carrier" else site.admin
    allowed = [name for name, (_, _, operation) in OPERATIONS.items() if role in operation["x-roles"]]
    parameters = "".join(f'"path.{name}" = {{ dictionary = "{name}", probability = 0.8 }}\n' for name in client.names)
    dictionaries = "".join(
        f"[dictionaries.{name}]\nvalues = [{json.dumps(value)}]\n" for name, value in client.names.items()
    )
    (tmp_path / "schemathesis.toml").write_text(
        f'{dictionaries}[parameters]\n"query.seconds" = 0\n"query.time_limit" = 0\n{parameters}'
    )
    url = f"{site.installation.addresses()[0]}/openapi.json"
    # The first call writes it, which on a busy machine can outlast the ten seconds that schemathesis waits.
    assert httpx.get(url, timeout=120, trust_env=False).json()["paths"].keys() == OPENAPI["paths"].keys()
    command = [Path(sys.executable).parent / "schemathesis", "run", url]
    command += [
        "-H",
        f"Authorization: Bearer {user.key}",
        "--checks",
        "not_a_server_error",
        "--phases",
        "examples,fuzzing",
    ]
    command += ["--max-examples", str(examples), "--seed", "1", "--suppress-health-check", "all", "--no-shrink"]
    process = subprocess.run(
        [*command, "--include-operation-id-regex", f"^({'|'.join(allowed)})$"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    for build in site.planner.listed(f"{client.timetable}/builds"):
        site.planner.send("DELETE", f"{client.timetable}/builds/{build['id']}")
    for study in site.planner.listed(f"studies?timetable={client.names['timetable']}"):
        site.planner.call("DELETE", f"studies/{study['id']}")
    assert process.returncode == 0, process.stdout[-6000:] + process.stderr
    assert f"Tested: {len(allowed)}" in process.stdout
