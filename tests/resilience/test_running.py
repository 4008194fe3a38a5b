"""Starting, stopping and watching the processes."""

import os
import re
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from deploy.generate import generated
from deploy.local.cluster import Installation
from deploy.local.processes import Server
from nytka_cli.wiring import SERVICES
from nytka_platform.db.migrations import migrate, version_table
from nytka_platform.db.postgres import PostgresDatabase
from nytka_platform.db.sqlite import SqliteDatabase
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.bus import log
from nytka_platform.service import StoringService
from nytka_platform.settings import Settings
from tests.support.api_client import ApiClient, eventually
from tests.support.builders import plain_line, train
from tests.support.collector import Collector

STORING = {
    name: (service.metadata, service.migrations())
    for name, service in SERVICES.items()
    if issubclass(service, StoringService)
}


async def differences(database, owner, metadata, folder):
    """Migrate an empty database, and return how its tables differ from those that the code declares."""
    await migrate(database, owner, folder)
    options = {"version_table": version_table(owner)}
    changes = await database.run_exclusive(
        lambda connection: compare_metadata(MigrationContext.configure(connection, opts=options), metadata)
    )
    await database.close()
    return changes


@pytest.mark.parametrize("owner", [*STORING, "bus"])
async def test_the_migrations_make_the_tables_that_the_code_expects_on_sqlite(owner, tmp_path):
    metadata, folder = STORING.get(owner, (log.metadata, log.MIGRATIONS))
    assert await differences(SqliteDatabase(tmp_path), owner, metadata, folder) == []


async def test_and_on_postgresql(infra):
    settings = Settings(database_url=infra.installation()["NYTKA_DATABASE_URL"])
    for owner, (metadata, folder) in STORING.items():
        assert await differences(PostgresDatabase(settings, owner), owner, metadata, folder) == []


def test_one_correlation_id_follows_a_request_through_every_service(site):
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()
    name = f"follow-{carrier.id}"
    filed = carrier.send("POST", f"{timetable}/requests", train("1", "ABC", "08:00"), {"X-Correlation-ID": name})
    assert filed.headers["X-Correlation-ID"] == name

    def seen_by():
        return {
            line.get("consumer") or line.get("service") for line in site.log(name) if line.get("correlation_id") == name
        }

    eventually(lambda: seen_by() >= {"gateway", "requests", "joiner", "scheduler"})


def test_every_service_has_health_readiness_and_metrics(site):
    site.carrier().asks(site.load(plain_line("AB")), train("1", "AB", "08:00"))
    metrics = ""
    for service in site.installation.ports:
        for address in site.installation.addresses(service):
            assert site.http.get(f"{address}/healthz").status_code == 200
            assert site.http.get(f"{address}/readyz").status_code == 200
    for ports in site.installation.metrics_ports.values():
        for port in ports:
            metrics += site.http.get(f"http://127.0.0.1:{port}/metrics").text
    for name in (
        "time_to_answer_seconds_count",
        "solver_seconds_total",
        "events_handled_total",
        "http_request_seconds_count",
    ):
        assert sum(map(float, re.findall(rf"^nytka_{name}\S* (\S+)$", metrics, re.MULTILINE))) > 0


@pytest.mark.thorough
def test_sigterm_stops_a_busy_server_cleanly_and_its_build_goes_on_after(start):
    site = start({"NYTKA_DRAIN": "2"})
    (server,) = site.installation
    timetable = site.load(
        plain_line("AB", train("1", "AB", 0, 0, 900), train("2", "BA", 0, 0, 900)), "time_limit=600", wait=False
    )
    build, *_ = eventually(lambda: [build for build in site.planner.listed(f"{timetable}/builds") if build["cost"]])
    with site.http.stream(
        "GET",
        f"{site.installation.addresses()[0]}/v1/events/stream",
        headers={"Authorization": f"Bearer {site.admin.key}"},
    ) as stream:
        server.process.send_signal(signal.SIGTERM)
        eventually(lambda: site.http.get(f"{site.installation.addresses()[0]}/readyz").status_code == 503)
        draining = site.admin.send("GET", "me")
        assert draining.status_code == 200
        assert draining.headers["Connection"] == "close"
        assert server.process.wait(40) == 0
        stream.read()
    assert site.log()[-1]["event"] == "Stopped."
    assert site.errors() == []
    server.restart()
    site.planner.post(f"{timetable}/builds/{build['id']}/stop")
    site.settled(timetable)
    assert site.planner.get(f"{timetable}/builds/{build['id']}")["state"] == "published"


def test_the_services_work_over_tls_and_sasl_leave_one_trace_of_a_request_and_stop_cleanly(start, infra):
    trace, caller = "4b" * 16, "a7" * 8
    with Collector() as collector:
        site = start(infra.installation() | infra.over_tls() | {"NYTKA_OTLP_ENDPOINT": collector.address})
        carrier, target = site.carrier(), f"{site.load(plain_line('AB'))}/requests"
        filed = carrier.post(target, train("1", "AB", "08:00"), headers={"traceparent": f"00-{trace}-{caller}-01"})
        assert carrier.post(f"requests/{carrier.awaits(filed)['id']}/accept")["state"] == "booked"
        with ThreadPoolExecutor(len(SERVICES)) as pool:
            assert list(pool.map(Server.stop, site.installation)) == [0] * len(SERVICES)
    assert site.errors() == []
    assert collector.chain(trace, caller, ("requests", "nytka.path.offered.v1")) == [
        ("gateway", "POST /v1/timetables/{timetable}/requests"),
        ("requests", "POST /v1/timetables/{timetable}/requests"),
        ("joiner", "nytka.request.filed.v1"),
        ("scheduler", "nytka.section.job.v1"),
        ("joiner", "nytka.section.threaded.v1"),
        ("requests", "nytka.path.offered.v1"),
    ]


async def test_a_database_whose_certificate_is_not_trusted_is_not_used(infra):
    database = PostgresDatabase(
        Settings(database_url=infra.installation()["NYTKA_DATABASE_URL"] + "?sslmode=verify-full"), "joiner"
    )
    with pytest.raises(UnavailableError) as raised:
        await database.run_exclusive(lambda _: None)
    assert "certificate verify failed" in str(raised.value.__cause__)


@pytest.mark.thorough
def test_the_first_key_is_made_and_shown_once_and_a_folder_has_one_server(engine, tmp_path, command):
    with Installation(tmp_path, {"NYTKA_ADMIN_KEY": ""}) as installation:
        (server,) = installation
        server.restart()
        (key,) = re.findall(r"shown only now: (\S+)", server.log.read_text())
        assert "Nytka is at http://127.0.0.1:" in server.log.read_text()
        second = command("serve", "--port", "0", "--data", "data")
        assert "another `nytka serve` is using it" in second.stderr
        assert second.returncode == 2
        taken = command("serve", "--port", installation.ports["gateway"][0], "--data", "other")
        assert "Choose another --port" in taken.stderr
        assert taken.returncode == 2
        installation.settings["NYTKA_ADMIN_KEY"] = key
        assert ApiClient(installation).admin.get("me")["role"] == "admin"
    with closing(sqlite3.connect(tmp_path / "data/nytka.db")) as database, database:
        database.execute("UPDATE joiner_version SET version_num = '9999'")
    newer = command("serve", "--port", "0", "--data", "data")
    assert "newer than this release knows" in newer.stderr
    assert newer.returncode == 2


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["--service", "joiner"], {}, "NYTKA_SERVICE_SECRET: the distributed services need this"),
        (["--service", "joinr"], {}, "Did you mean 'joiner'?"),
        ([], {"NYTKA_OFFER_HOLD": "soon"}, "NYTKA_OFFER_HOLD: 'soon' is not a time"),
        ([], {"NYTKA_SERVICE_SECRET": "hush"}, "NYTKA_SERVICE_SECRET: Value should have at least 32"),
    ],
)
def test_a_bad_setting_is_named(command, arguments, settings, message):
    process = command("serve", *arguments, env=os.environ | settings)
    assert message in process.stderr
    assert "hush" not in process.stderr
    assert process.returncode == 2


def test_what_is_generated_from_the_code_has_not_drifted():
    for file, content in generated().items():
        assert file.read_text(encoding="utf-8") == content, "run `make schemas`"
