"""What `nytka serve` prints once it listens."""

import asyncio
import json
import secrets
import shlex
import shutil
import sys
from collections.abc import Awaitable, Callable
from typing import Any

import httpx

from nytka.examples import example
from nytka.formats.files import as_plain
from nytka_gateway import keys, tables
from nytka_gateway.context import GatewayContext
from nytka_platform.host import Host
from nytka_platform.messaging.envelope import now

_ADMIN, _CARRIER = "Example admin", "Example carrier"
_ANCHOR = {"station": "Основа", "event": "departure", "time": "14:00", "earliest": "13:00", "latest": "17:00"}
_REQUEST = {"id": "2501", "class": "freight", "from": "Основа", "to": "Кременчук", "anchor": _ANCHOR}


def _say(text: str) -> None:
    print(text, flush=True)


async def welcome(host: Host, address: str, *, with_example: bool) -> None:
    lodge = host.services[0]
    if not isinstance(lodge, GatewayContext):
        return
    _say(f"Nytka is at {address}")
    if lodge.first_key:
        _say(f"The first admin key, shown only now: {lodge.first_key}")
        if not with_example:
            _say(f"To sign in to the pages, make the first user with it:\n\n{_first_user(address)}\n")
    if with_example:
        await _show_example(host, lodge, address)


def _first_user(address: str) -> str:
    terms = json.dumps({"login": "admin", "name": "Admin", "role": "admin", "password": "…"}, ensure_ascii=False)
    return f"  curl {address}/v1/users -H 'Authorization: Bearer KEY' \\\n    -d '{terms}'"


async def _show_example(host: Host, lodge: GatewayContext, address: str) -> None:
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
            made = await call("POST", "carriers", {"name": _CARRIER})
            carrier, key = made["id"], made["key"]
        logins = {role: await _example_user(call, role, carrier) for role in ("planner", "carrier", "admin")}
        while (await call("GET", f"timetables/{timetable}"))["state"] != "ready":
            await asyncio.sleep(0.5)
    _say(f"""
The example is planned: {len(scenario.trains)} illustrative trains from Kupiansk to Odesa.

Open {address} in a browser, and sign in. Each start makes new passwords.

  As a planner   {logins["planner"]}
  As a carrier   {logins["carrier"]}
  As an admin    {logins["admin"]}

For programs:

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


async def _example_user(call: Callable[..., Awaitable[Any]], role: str, carrier: str | None) -> str:
    """Its login and a new password. Its login is one that a real user is unlikely to have."""
    login, password = f"example-{role}", secrets.token_hex(8)
    known = {own["login"]: own["id"] for own in (await call("GET", "users?limit=1000"))["items"]}
    if login in known:
        await call("PATCH", f"users/{known[login]}", {"password": password})
    else:
        terms = {"login": login, "name": f"Example {role}", "role": role, "password": password}
        await call("POST", "users", terms | ({"carrier": carrier} if role == "carrier" else {}))
    return f"login {login:<16} password {password}"


def _command() -> str:
    return "nytka" if shutil.which("nytka") or not sys.argv[0].endswith("nytka") else shlex.quote(sys.argv[0])
