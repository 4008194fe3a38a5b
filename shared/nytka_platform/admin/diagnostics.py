"""The checks of `nytka doctor`. They change nothing."""

import asyncio
import os
import shutil
from collections.abc import Awaitable, Sequence
from importlib.metadata import version
from typing import Literal, NamedTuple

import httpx
import sqlalchemy as sa

from nytka.errors import InputError, nearest_name
from nytka_platform.admin import maintenance
from nytka_platform.db.migrations import known_versions, stored_version
from nytka_platform.http.auth import Principal, Signer
from nytka_platform.http.tls import client_context
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.topics import TOPICS
from nytka_platform.service import StoringService
from nytka_platform.settings import PORTS, Settings, variable
from nytka_platform.telemetry.logs import cause_of

_OTHER_VARIABLES = ("NYTKA_CACHE_DIR", "NYTKA_URL", "NYTKA_KEY")
"""The variables that the library and the command read, and `Settings` does not."""
_OVERDUE_S = 60
_MIN_FREE_MB = 500


class CheckResult(NamedTuple):
    """One line of the doctor's report."""

    verdict: Literal["ok", "warning", "FAILED"]
    subject: str
    detail: str


async def run_checks(settings: Settings, services: Sequence[type[StoringService]]) -> list[CheckResult]:
    """Check the settings and everything that they name, with the tables of the given services."""
    checks = {"settings": _check_settings(settings), "database": _check_database(settings, services)}
    if settings.distributed and settings.kafka_servers and settings.service_secret:
        checks["broker"] = _check_broker(settings)
        checks["services"] = _check_services(settings)
    if settings.oidc_issuer:
        checks["OpenID provider"] = _check_provider(settings.oidc_issuer)
    reports = await asyncio.gather(*(_run_check(subject, check) for subject, check in checks.items()))
    return [result for report in reports for result in report]


async def _run_check(subject: str, check: Awaitable[list[CheckResult]]) -> list[CheckResult]:
    """Return a check's results, or its error as a failure of the subject."""
    try:
        return await check
    except InputError as error:
        return [CheckResult("FAILED", subject, line) for line in str(error).splitlines()]
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return [CheckResult("FAILED", subject, cause_of(error))]


async def _check_settings(settings: Settings) -> list[CheckResult]:
    """Look for misspelt variables, a forgotten former secret, unusable TLS files and missing settings."""
    known = [*map(variable, Settings.model_fields), *_OTHER_VARIABLES]
    results = []
    for name in sorted(name for name in os.environ if name.startswith("NYTKA_") and name not in known):
        meant = nearest_name(name, known)
        hint = f" Did you mean {meant}?" if meant else ""
        results.append(CheckResult("warning", "settings", f"{name} is not a setting.{hint}"))
    if settings.former_service_secret:
        detail = "The former secret is still accepted. Drop it once all have the new."
        results.append(CheckResult("warning", "settings", detail))
    if settings.tls_cert_file:
        client_context(None, settings.tls_cert_file, settings.tls_key_file)
    if settings.distributed:
        settings.require_distributed()
    mode = "distributed" if settings.distributed else f"embedded, in {settings.data}"
    return [*results, CheckResult("ok", "settings", mode)]


async def _check_database(settings: Settings, services: Sequence[type[StoringService]]) -> list[CheckResult]:
    async with maintenance.open_database(settings) as database:

        def check(connection: sa.Connection) -> list[CheckResult]:
            results = [] if settings.distributed else [_check_sqlite_file(connection, settings)]
            for service in services:
                database.use_schema(connection, service.name)
                results.append(_check_tables(connection, service))
            return results

        return await database.run_in_snapshot(check)


def _check_sqlite_file(connection: sa.Connection, settings: Settings) -> CheckResult:
    """Check the file's integrity, and the free space on its disk."""
    integrity = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()
    if integrity != "ok":
        return CheckResult("FAILED", "database", f"It is damaged: {integrity}. Restore a backup.")
    free_mb = shutil.disk_usage(settings.data).free // 2**20
    detail = f"sound, with {free_mb:,} MB free on its disk"
    return CheckResult("ok" if free_mb >= _MIN_FREE_MB else "warning", "database", detail)


def _check_tables(connection: sa.Connection, service: type[StoringService]) -> CheckResult:
    """Check that a service's tables are at the newest version, and that its outbox is not stuck."""
    subject = f"{service.name}'s tables"
    stored = stored_version(connection, service.name)
    known = known_versions(service.migrations())
    if stored is not None and stored not in known:
        return CheckResult("FAILED", subject, f"Version {stored} is newer than this release knows. Upgrade Nytka.")
    if stored != known[0]:
        return CheckResult("warning", subject, f"They are not yet at version {known[0]}. Run `nytka migrate`.")
    outbox = service.outbox_table()
    oldest = connection.scalar(sa.select(sa.func.min(outbox.c.at)).where(outbox.c.sent == sa.false()))
    if oldest and (now() - oldest).total_seconds() > _OVERDUE_S:
        hint = "Check that the service runs, and reaches the broker."
        return CheckResult("warning", subject, f"An event from {oldest:%Y-%m-%d %H:%M} UTC has not been sent. {hint}")
    return CheckResult("ok", subject, f"version {stored}")


async def _check_broker(settings: Settings) -> list[CheckResult]:
    """Check that every topic exists, with enough partitions."""
    async with maintenance.open_broker(settings) as bus:
        statuses = await bus.describe_topics()
    results = []
    for topic in TOPICS:
        name = f"{settings.kafka_prefix}.{topic.name}"
        status = statuses.get(topic.name)
        if status is None:
            results.append(CheckResult("warning", "broker", f"There is no topic {name}. Run `nytka migrate`."))
        elif status.partitions < topic.partitions:
            detail = f"{name} has {status.partitions} partitions. Give it {topic.partitions}."
            results.append(CheckResult("warning", "broker", detail))
    return results or [CheckResult("ok", "broker", f"{len(TOPICS)} topics")]


async def _check_services(settings: Settings) -> list[CheckResult]:
    """Check every replica of every service behind the gateway."""
    assert settings.service_secret is not None
    signer = Signer([settings.service_secret.get_secret_value()])
    services = [service for service in PORTS if service != "gateway"]
    async with httpx.AsyncClient(verify=client_context(settings.service_ca_file), trust_env=False) as client:
        checks = [
            _check_replica(client, signer, service, address)
            for service in services
            for address in settings.addresses_of(service)
        ]
        return await asyncio.gather(*checks)


async def _check_replica(client: httpx.AsyncClient, signer: Signer, service: str, address: str) -> CheckResult:
    """Check that a replica answers, shares the secret, is ready, and runs this release."""
    token = signer.token(service, Principal(role="service", id="doctor", name="doctor"))
    headers = {"Authorization": f"Bearer {token}"}
    try:
        readiness = await client.get(f"{address}/readyz", headers=headers)
        release = await client.get(f"{address}/internal/release", headers=headers)
    except httpx.TransportError as error:
        setting = variable(f"{service}_url")
        return CheckResult("FAILED", service, f"{address} does not answer: {cause_of(error)}. Check {setting}.")
    if release.status_code == 401:
        return CheckResult("FAILED", service, f"{address} is another service, or has another NYTKA_SERVICE_SECRET.")
    if not readiness.is_success:
        return CheckResult("FAILED", service, f"{address} answers {readiness.status_code}: {readiness.text[:200]}")
    if release.text != f'"{version("nytka")}"':
        return CheckResult("warning", service, f"{address} runs another release than {version('nytka')}.")
    return CheckResult("ok", service, f"ready at {address}")


async def _check_provider(issuer: str) -> list[CheckResult]:
    async with httpx.AsyncClient() as client:
        response = await client.get(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
    if not response.is_success or "jwks_uri" not in response.text:
        return [CheckResult("FAILED", "OpenID provider", f"{response.url} names no keys. Check NYTKA_OIDC_ISSUER.")]
    return [CheckResult("ok", "OpenID provider", issuer)]
