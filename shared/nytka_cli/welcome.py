"""What `nytka serve` prints once it listens."""

import asyncio
import json
import shlex
import shutil
import sys
from typing import Any

import httpx

from nytka.examples import example
from nytka.formats.files import as_plain
from nytka_gateway import keys, tables
from nytka_gateway.lodge import Lodge
from nytka_platform.envelope import now
from nytka_platform.hosting import Host

_ADMIN, _CARRIER = "Example admin", "Example carrier"
_ANCHOR = {"station": "Основа", "event": "departure", "time": "14:00", "earliest": "13:00", "latest": "17:00"}
_REQUEST = {"id": "2501", "class": "freight", "from": "Основа", "to": "Кременчук", "anchor": _ANCHOR}


def _say(text: str) -> None:
    print(text, flush=True)


async def welcome(host: Host, address: str, *, with_example: bool) -> None:
    lodge = host.services[0]
    if not isinstance(lodge, Lodge):
        return
    _say(f"Nytka is at {address}")
    if lodge.first_key:
        _say(f"The first admin key, shown only now: {lodge.first_key}")
    if with_example:
        await _show_example(host, lodge, address)


async def _show_example(host: Host, lodge: Lodge, address: str) -> None:
    # Keys cannot be shown twice, so each start makes new ones and revokes the last start's.
    async with lodge.transaction() as transaction:
        ours = tables.keys.c.name.in_((_ADMIN, _CARRIER)), tables.keys.c.revoked_at.is_(None)
        await transaction.execute(tables.keys.update().where(*ours).values(revoked_at=now()))
        admin = lodge.first_key or (await keys.issue(transaction, _ADMIN, "admin"))[1]
    transport, scenario = httpx.ASGITransport(host.app), example("kupiansk-odesa")
    async with httpx.AsyncClient(
        transport=transport, base_url=address, headers={"Authorization": f"Bearer {admin}"}
    ) as client:

        async def call(method: str, target: str, body: object = None) -> Any:
            return (await client.request(method, f"/v1/{target}", json=body)).raise_for_status().json()

        async def named(kind: str, name: str | None) -> str | None:
            return next(
                (own["id"] for own in (await call("GET", f"{kind}?limit=1000"))["items"] if own["name"] == name), None
            )

        _say("Planning the example. The first start on a machine also compiles the engine, which takes about a minute.")
        timetable = (
            await named("timetables", scenario.name) or (await call("POST", "timetables", as_plain(scenario)))["id"]
        )
        if carrier := await named("carriers", _CARRIER):
            key = (await call("POST", "keys", {"name": _CARRIER, "role": "carrier", "carrier": carrier}))["key"]
        else:
            key = (await call("POST", "carriers", {"name": _CARRIER}))["key"]
        while (await call("GET", f"timetables/{timetable}"))["state"] != "ready":
            await asyncio.sleep(0.5)
    _say(f"""
The example is planned: {len(scenario.trains)} illustrative trains from Kupiansk to Odesa.

  Address      {address}   (its routes: {address}/openapi.json)
  Timetable    {timetable}
  Admin key    {admin}
  Carrier key  {key}

In another terminal, ask for a path:

  export NYTKA_URL={address} NYTKA_KEY={key}
  {_command()} request --id 2501 --class freight --from Основа --to Кременчук --depart 14:00

or the same over HTTP, and then GET /v1/requests/ID:

  curl $NYTKA_URL/v1/timetables/{timetable}/requests \\
    -H "Authorization: Bearer $NYTKA_KEY" -H 'Idempotency-Key: first' \\
    -d '{json.dumps(_REQUEST, ensure_ascii=False)}'

Ctrl-C stops Nytka.""")


def _command() -> str:
    return "nytka" if shutil.which("nytka") or not sys.argv[0].endswith("nytka") else shlex.quote(sys.argv[0])
