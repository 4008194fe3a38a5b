"""Backups, migrations and the doctor, as an operator runs them."""

import asyncio
import gzip
import json
import shutil
import sqlite3
import stat
from contextlib import closing

import pytest
from typer.testing import CliRunner

from deploy.local.cluster import Installation
from deploy.local.processes import free_port
from nytka.errors import InputError
from nytka_cli.main import app
from nytka_cli.wiring import SERVICES
from nytka_platform.host import Host, open_platform
from nytka_platform.settings import Settings
from tests.support.api_client import ApiClient, User
from tests.support.builders import train
from tests.support.locations import STORED
from tests.support.traffic import Traffic, assert_whole

BACKUP = STORED / "backup-1.jsonl.gz"


@pytest.fixture
def operate(monkeypatch):
    """Return a function that runs `nytka` with an installation's settings, in this process to save a second."""
    monkeypatch.setattr("nytka_platform.telemetry.logs.configure_logs", lambda *_, **__: None)

    def run(settings, *arguments, **options):
        return CliRunner().invoke(app, list(map(str, arguments)), env=settings, catch_exceptions=False, **options)

    return run


def back_up_under_load(site, operate, file):
    """Take a backup while carriers book paths, and return their traffic and what was booked before it began."""
    with Traffic(site) as traffic:
        traffic.books(8)
        before = list(traffic.booked)
        operate(site.installation.settings, "backup", file)
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    return traffic, before


@pytest.mark.thorough
@pytest.mark.parametrize("mode", ["embedded", "distributed"])
def test_a_backup_taken_under_load_restores_into_postgresql(mode, request, infra, operate, tmp_path):
    source, settings = request.getfixturevalue(mode), infra.installation()
    file = tmp_path / "backup"
    traffic, booked = back_up_under_load(source, operate, file)
    # The one goes into a bare database, and the other into an installation that is already running.
    if mode == "embedded":
        operate(settings, "restore", file)
    with Installation(tmp_path / "restored", settings, together=True) as installation:
        if mode == "distributed":
            operate(settings, "restore", "-", input=file.read_bytes())
        installation.settings["NYTKA_ADMIN_KEY"] = source.admin.key
        site = ApiClient(installation)
        assert_whole(site, traffic.timetable, booked)
        carrier = User(site, traffic.carriers[0].key)
        assert carrier.books(traffic.timetable, train("after", "AB", 0, 0, 86_000))["state"] == "booked"
    with pytest.raises(InputError, match="has been used"):
        operate(settings, "restore", file)


def rows_of(backup):
    """Return a backup's rows by table, except those of the outboxes, whose events a restore marks as unsent."""
    tables = {}
    for line in map(json.loads, gzip.decompress(backup).splitlines()[1:-1]):
        if isinstance(line, dict):
            rows = tables[line["table"]] = []
        else:
            rows.append(json.dumps(line))
    return {name: sorted(rows) for name, rows in tables.items() if not name.endswith("_outbox")}


def test_every_row_comes_through_postgresql_and_back_unchanged(infra, operate, tmp_path):
    embedded, distributed = {"NYTKA_DATA": str(tmp_path)}, infra.installation()
    operate(embedded, "restore", BACKUP)
    first = operate(embedded, "backup", "-").stdout_bytes
    operate(distributed, "restore", "-", input=first)
    assert rows_of(operate(distributed, "backup", "-").stdout_bytes) == rows_of(first)
    request_count = len(rows_of(BACKUP.read_bytes())["requests"])
    assert request_count > 2
    assert len(rows_of(first)["requests"]) == request_count
    for settings in (embedded, distributed):
        with pytest.raises(InputError, match="not empty"):
            operate(settings, "restore", BACKUP)


def rewritten(change):
    """Return a function that changes the text inside a backup, and compresses it again."""
    return lambda backup: gzip.compress(change(gzip.decompress(backup)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda backup: b"a letter", "not a backup"),
        (lambda backup: backup[:-200], "cut short"),
        (lambda backup: backup[:-8] + bytes(8), "CRC check failed"),
        (rewritten(lambda text: text.removesuffix(b'"end"\n')), "cut short"),
        (rewritten(lambda text: text.replace(b'"joiner":"0001"', b'"joiner":"9999"')), "from a newer release"),
        (rewritten(lambda text: text.replace(b'"table":"claims"', b'"table":"other"')), "refuses other"),
    ],
)
def test_a_bad_backup_changes_nothing(operate, tmp_path, spoil, message):
    with pytest.raises(InputError, match=message):
        operate({}, "restore", "-", "--data", tmp_path, input=spoil(BACKUP.read_bytes()))
    if (tmp_path / "nytka.db").exists():
        with closing(sqlite3.connect(tmp_path / "nytka.db")) as database:
            assert database.execute("SELECT name FROM sqlite_master").fetchall() == []


def test_nothing_is_written_over(embedded, operate, tmp_path):
    file = tmp_path / "earlier"
    shutil.copy(BACKUP, file)
    with pytest.raises(InputError, match="exists already"):
        operate(embedded.installation.settings, "backup", file)
    with pytest.raises(InputError, match="there is no database here"):
        operate({}, "backup", tmp_path / "new", "--data", tmp_path / "nowhere")
    with pytest.raises(InputError, match="another `nytka serve` is using it"):
        operate(embedded.installation.settings, "restore", file)
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_bytes() == BACKUP.read_bytes()


def test_the_doctor_finds_a_running_installation_well(site, operate, monkeypatch):
    monkeypatch.delenv("NYTKA_REQUIRE_INFRA", raising=False)
    result = operate(site.installation.settings, "doctor")
    assert {line.split()[0] for line in result.stdout.splitlines()} == {"ok"}, result.stdout
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("name", "value", "verdict", "message"),
    [
        ("NYTKA_OFER_HOLD", "1h", "warning", "Did you mean NYTKA_OFFER_HOLD?"),
        ("NYTKA_KAFKA_PREFIX", "other", "warning", "There is no topic other.requests"),
        ("NYTKA_SERVICE_SECRET", "", "FAILED", "NYTKA_SERVICE_SECRET: the distributed services need this"),
        ("NYTKA_SERVICE_SECRET", "x" * 32, "FAILED", "has another NYTKA_SERVICE_SECRET"),
        ("NYTKA_JOINER_URL", "http://{closed}", "FAILED", "Check NYTKA_JOINER_URL"),
        ("NYTKA_KAFKA_SERVERS", "{closed}", "FAILED", "NYTKA_KAFKA_SERVERS: it cannot be used"),
        ("NYTKA_DATABASE_URL", "postgresql://a:hush@{closed}/b", "FAILED", "NYTKA_DATABASE_URL: it cannot be used"),
    ],
)
def test_the_doctor_names_what_is_wrong(distributed, operate, name, value, verdict, message):
    wrong = {name: value.format(closed=f"127.0.0.1:{free_port()}")}
    result = operate(distributed.installation.settings | wrong, "doctor")
    assert {line.split()[0] for line in result.stdout.splitlines() if message in line} == {verdict}, result.stdout
    assert result.exit_code == (1 if verdict == "FAILED" else 0)
    assert "hush" not in result.stdout


def test_tables_from_a_newer_release_are_left_alone(operate, tmp_path):
    settings = {"NYTKA_DATA": str(tmp_path)}
    operate(settings, "migrate")
    with closing(sqlite3.connect(tmp_path / "nytka.db")) as database, database:
        database.execute("UPDATE joiner_version SET version_num = '9999'")
    assert "Version 9999 is newer" in operate(settings, "doctor").stdout
    for verb in (["migrate"], ["backup", "-"]):
        with pytest.raises(InputError, match="at version 9999"):
            operate(settings, *verb)


@pytest.mark.parametrize(("retention", "kept"), [("3650d", True), ("0", False)])
def test_old_events_and_idempotency_keys_are_pruned_and_requests_are_not(operate, tmp_path, retention, kept):
    operate({}, "restore", BACKUP, "--data", tmp_path)
    with closing(sqlite3.connect(tmp_path / "nytka.db")) as database:
        with database:
            database.execute("UPDATE requests_outbox SET sent = 1")

        async def start():
            services = [SERVICES["requests"]]
            settings = Settings(data=tmp_path, retention=retention)
            async with open_platform(settings, services) as platform, Host(platform, services).running():
                await asyncio.sleep(0.1)

        asyncio.run(start())
        tables = ("requests", "requests_outbox", "idempotency_keys")
        has_rows = {table: bool(database.execute(f"SELECT * FROM {table}").fetchall()) for table in tables}
        assert has_rows == {"requests": True, "requests_outbox": kept, "idempotency_keys": kept}
