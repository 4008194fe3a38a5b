"""What `nytka doctor` looks at. It changes nothing."""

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

_READ_ELSEWHERE = ("NYTKA_CACHE_DIR", "NYTKA_URL", "NYTKA_KEY")
_OVERDUE_S = 60
_LEAST_FREE_MB = 500


class CheckResult(NamedTuple):
    verdict: Literal["ok", "warning", "FAILED"]
    subject: str
    detail: str


async def run_checks(settings: Settings, kinds: Sequence[type[StoringService]]) -> list[CheckResult]:
    looks = {"settings": _settings(settings), "database": _database(settings, kinds)}
    if settings.distributed and settings.kafka_servers and settings.service_secret:
        looks["broker"] = _broker(settings)
        looks["services"] = _services(settings)
    if settings.oidc_issuer:
        looks["OpenID provider"] = _provider(settings.oidc_issuer)
    return [own for found in await asyncio.gather(*map(_run_check, looks, looks.values())) for own in found]


async def _run_check(subject: str, look: Awaitable[list[CheckResult]]) -> list[CheckResult]:
    try:
        return await look
    except InputError as error:
        return [CheckResult("FAILED", subject, line) for line in str(error).splitlines()]
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return [CheckResult("FAILED", subject, cause_of(error))]


async def _settings(settings: Settings) -> list[CheckResult]:
    known, found = [*map(variable, Settings.model_fields), *_READ_ELSEWHERE], []
    for name in sorted(name for name in os.environ if name.startswith("NYTKA_") and name not in known):
        cure = f" Did you mean {meant}?" if (meant := nearest_name(name, known)) else ""
        found.append(CheckResult("warning", "settings", f"{name} is not a setting.{cure}"))
    if settings.former_service_secret:
        found.append(
            CheckResult("warning", "settings", "The former secret is still accepted. Drop it once all have the new.")
        )
    if settings.tls_cert_file:
        client_context(None, settings.tls_cert_file, settings.tls_key_file)
    if settings.distributed:
        settings.require_distributed()
    return [
        *found,
        CheckResult("ok", "settings", "distributed" if settings.distributed else f"embedded, in {settings.data}"),
    ]


async def _database(settings: Settings, kinds: Sequence[type[StoringService]]) -> list[CheckResult]:
    async with maintenance.open_database(settings) as database:

        def look(connection: sa.Connection) -> list[CheckResult]:
            found = [] if settings.distributed else [_file(connection, settings)]
            for kind in kinds:
                database.use_schema(connection, kind.name)
                found.append(_tables(connection, kind))
            return found

        return await database.run_in_snapshot(look)


def _file(connection: sa.Connection, settings: Settings) -> CheckResult:
    if (fault := connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()) != "ok":
        return CheckResult("FAILED", "database", f"It is damaged: {fault}. Restore a backup.")
    free = shutil.disk_usage(settings.data).free // 2**20
    return CheckResult(
        "ok" if free >= _LEAST_FREE_MB else "warning", "database", f"sound, with {free:,} MB free on its disk"
    )


def _tables(connection: sa.Connection, kind: type[StoringService]) -> CheckResult:
    subject, stored, known = (
        f"{kind.name}'s tables",
        stored_version(connection, kind.name),
        known_versions(kind.migrations()),
    )
    if stored not in (None, *known):
        return CheckResult("FAILED", subject, f"Version {stored} is newer than this release knows. Upgrade Nytka.")
    if stored != known[0]:
        return CheckResult("warning", subject, f"They are not yet at version {known[0]}. Run `nytka migrate`.")
    outbox = kind.metadata.tables[f"{kind.name}_outbox"]
    oldest = connection.scalar(sa.select(sa.func.min(outbox.c.at)).where(outbox.c.sent == sa.false()))
    if oldest and (now() - oldest).total_seconds() > _OVERDUE_S:
        cure = "Check that the service runs, and reaches the broker."
        return CheckResult("warning", subject, f"An event from {oldest:%Y-%m-%d %H:%M} UTC has not been sent. {cure}")
    return CheckResult("ok", subject, f"version {stored}")


async def _broker(settings: Settings) -> list[CheckResult]:
    async with maintenance.open_broker(settings) as bus:
        present, found = await bus.describe_topics(), []
    for topic in TOPICS:
        name = f"{settings.kafka_prefix}.{topic.name}"
        if topic.name not in present:
            found.append(CheckResult("warning", "broker", f"There is no topic {name}. Run `nytka migrate`."))
        elif (partitions := present[topic.name][0]) < topic.partitions:
            found.append(
                CheckResult("warning", "broker", f"{name} has {partitions} partitions. Give it {topic.partitions}.")
            )
    return found or [CheckResult("ok", "broker", f"{len(TOPICS)} topics")]


async def _services(settings: Settings) -> list[CheckResult]:
    assert settings.service_secret is not None
    seal, names = Signer([settings.service_secret.get_secret_value()]), [name for name in PORTS if name != "gateway"]
    replicas = [
        (name, url.strip().rstrip("/")) for name in names for url in getattr(settings, f"{name}_url").split(",")
    ]
    async with httpx.AsyncClient(verify=client_context(settings.service_ca_file), trust_env=False) as client:
        return await asyncio.gather(*(_replica(client, seal, *own) for own in replicas))


async def _replica(client: httpx.AsyncClient, seal: Signer, name: str, address: str) -> CheckResult:
    signed = {"Authorization": f"Bearer {seal.token(name, Principal(role='service', id='doctor', name='doctor'))}"}
    try:
        ready, release = [
            await client.get(address + target, headers=signed) for target in ("/readyz", "/internal/release")
        ]
    except httpx.TransportError as error:
        return CheckResult(
            "FAILED", name, f"{address} does not answer: {cause_of(error)}. Check {variable(f'{name}_url')}."
        )
    if release.status_code == 401:
        return CheckResult("FAILED", name, f"{address} is another service, or has another NYTKA_SERVICE_SECRET.")
    if not ready.is_success:
        return CheckResult("FAILED", name, f"{address} answers {ready.status_code}: {ready.text[:200]}")
    if release.text != f'"{version("nytka")}"':
        return CheckResult("warning", name, f"{address} runs another release than {version('nytka')}.")
    return CheckResult("ok", name, f"ready at {address}")


async def _provider(issuer: str) -> list[CheckResult]:
    async with httpx.AsyncClient() as client:
        answer = await client.get(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
    if not answer.is_success or "jwks_uri" not in answer.text:
        return [CheckResult("FAILED", "OpenID provider", f"{answer.url} names no keys. Check NYTKA_OIDC_ISSUER.")]
    return [CheckResult("ok", "OpenID provider", issuer)]
