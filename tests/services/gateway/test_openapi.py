"""The published description of the API, held against the API."""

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
    own["operationId"]: (method, path, own) for path, item in OPENAPI["paths"].items() for method, own in item.items()
}
# These bodies are not text, and so have no printed example.
FILES = {"import_workbook": workbook_of(example("starter")), "import_feed": feed(x="A 08:00, B 08:10")}


@pytest.mark.parametrize("kind", ["openapi", "asyncapi"])
def test_the_published_documents_have_not_drifted(kind):
    assert json.loads((SCHEMAS / f"{kind}.json").read_text()) == json.loads(json.dumps(document(kind))), (
        "run `make schemas`"
    )


class Reader:
    """Sends each operation's example as it is printed, and holds the answer against its schema."""

    def __init__(self, site):
        self.site, self.carrier, self.names, self.called = site, site.carrier(), {}, set()

    def call(self, name, query="", **names):
        method, path, operation = OPERATIONS[name]
        user = self.carrier if operation["x-roles"] == ["carrier"] else self.site.admin
        ((kind, content),) = operation.get("requestBody", {"content": {"": {}}})["content"].items()
        body = {"body" if "json" in kind else "content": FILES.get(name) or content["example"]} if kind else {}
        answer = user.send(method.upper(), path.removeprefix("/v1/").format(**self.names | names) + query, **body)
        assert str(answer.status_code) in operation["responses"], answer.text
        self.called.add(name)
        if content := operation["responses"][str(answer.status_code)]["content"].get("application/json"):
            jsonschema.validate(answer.json(), content["schema"] | {"components": OPENAPI["components"]})
            return answer.json()
        return None

    def furnish(self):
        """One of everything, by name."""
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
        # A login can be had only once, so the example's is made for the first reader alone.
        known = [own for own in self.site.admin.listed("users") if own["login"] == "night-shift"]
        self.names["user"] = (known[0] if known else self.call("add_user"))["id"]
        self.called.add("add_user")
        self.names |= {"form": "working.xlsx", "reference": "000000003005-00-2032"}
        self.names["study"] = self.call("study_capacity")["id"]
        eventually(lambda: self.call("get_study")["state"] == "done")
        self.names |= {"variant": self.call("add_flow_variant")["id"], "export": "tables.xlsx"}
        self.call("calculate_flow_variant")
        return self


def test_every_example_runs_as_printed_and_every_answer_fits_its_schema(site):
    reader = Reader(site).furnish()
    queries = {"compare_revisions": "?from=1", "stream_events": "?seconds=0"}
    queries["compare_flow_variants"] = f"?with={reader.names['variant']}"
    for name in [name for name, (method, _, _) in OPERATIONS.items() if method == "get" and "taf" not in name]:
        if name not in ("get_flow_issue", "get_speed_profile"):
            reader.call(name, queries.get(name, ""))
    with_profile = site.load(surveyed(train("1", "AB", "02:00")))
    reader.call("get_speed_profile", "?train=1", timetable=with_profile.split("/")[1])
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
        reader.call(name)
    assert reader.carrier.awaits(reader.call("alter_request"))["state"] == "offered"
    assert reader.carrier.awaits(reader.call("book_catalogue_path"))["state"] == "booked"
    site.settled(reader.timetable)
    reader.call("send_taf_message")
    reader.call("issue_flow_variant")
    reader.call("import_feed", "?from=A&to=B&date=2026-03-04")
    reader.call("cancel_build", build=reader.call("start_build")["id"])
    # A dead letter cannot be made through the API. The tests of poisoned events replay one.
    for name in sorted(OPERATIONS.keys() - reader.called - {"replay_dead_letter"}):
        reader.call(name)


@pytest.mark.parametrize("role", ["admin", "carrier"])
def test_schemathesis_finds_no_server_error(site, role, tmp_path, pytestconfig):
    """Half of its calls name things that exist, so that it gets past the 404s."""
    reader = Reader(site).furnish()
    user = reader.carrier if role == "carrier" else site.admin
    own = [name for name, (_, _, operation) in OPERATIONS.items() if role in operation["x-roles"]]
    known = "".join(f'"path.{name}" = {{ dictionary = "{name}", probability = 0.8 }}\n' for name in reader.names)
    words = "".join(f"[dictionaries.{name}]\nvalues = [{json.dumps(value)}]\n" for name, value in reader.names.items())
    (tmp_path / "schemathesis.toml").write_text(
        f'{words}[parameters]\n"query.seconds" = 0\n"query.time_limit" = 0\n{known}'
    )
    document = f"{site.installation.addresses()[0]}/openapi.json"
    # The first call writes it, which on a busy machine can outlast the ten seconds that schemathesis waits.
    assert httpx.get(document, timeout=120, trust_env=False).json()["paths"].keys() == OPENAPI["paths"].keys()
    command = [Path(sys.executable).parent / "schemathesis", "run", document]
    command += [
        "-H",
        f"Authorization: Bearer {user.key}",
        "--checks",
        "not_a_server_error",
        "--phases",
        "examples,fuzzing",
    ]
    examples = "2"
    command += ["--max-examples", examples, "--seed", "1", "--suppress-health-check", "all", "--no-shrink"]
    done = subprocess.run(
        [*command, "--include-operation-id-regex", f"^({'|'.join(own)})$"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    for build in site.planner.listed(f"{reader.timetable}/builds"):
        site.planner.send("DELETE", f"{reader.timetable}/builds/{build['id']}")
    for study in site.planner.listed(f"studies?timetable={reader.names['timetable']}"):
        site.planner.call("DELETE", f"studies/{study['id']}")
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
    assert f"Tested: {len(own)}" in done.stdout
