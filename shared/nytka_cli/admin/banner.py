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


def _print_now(text: str) -> None:
    print(text, flush=True)


async def print_banner(host: Host, address: str, *, with_example: bool) -> None:
    """Print the address and the first admin key; with the example, also plan it and print how to try it."""
    gateway = host.services[0]
    if not isinstance(gateway, GatewayContext):
        return
    _print_now(f"Nytka is at {address}")
    if gateway.first_key:
        _print_now(f"The first admin key, shown only now: {gateway.first_key}")
        if not with_example:
            _print_now(f"To sign in to the pages, make the first user with it:\n\n{_first_user_command(address)}\n")
    if with_example:
        await _show_example(host, gateway, address)


def _first_user_command(address: str) -> str:
    user = json.dumps({"login": "admin", "name": "Admin", "role": "admin", "password": "…"}, ensure_ascii=False)
    return f"  curl {address}/v1/users -H 'Authorization: Bearer KEY' \\\n    -d '{user}'"


async def _show_example(host: Host, gateway: GatewayContext, address: str) -> None:
    """Load the example unless it is there, wait for its plan, and print logins and keys for it."""
    # Keys cannot be shown twice, so each start makes new ones and revokes the last start's.
    async with gateway.transaction() as transaction:
        example_keys = tables.keys.c.name.in_((_ADMIN, _CARRIER)), tables.keys.c.revoked_at.is_(None)
        await transaction.execute(tables.keys.update().where(*example_keys).values(revoked_at=now()))
        admin_key = gateway.first_key or (await keys.issue(transaction, _ADMIN, "admin"))[1]
    transport, scenario = httpx.ASGITransport(host.app), example("kupiansk-odesa")
    async with httpx.AsyncClient(
        transport=transport, base_url=address, headers={"Authorization": f"Bearer {admin_key}"}
    ) as client:

        async def call(method: str, target: str, body: object = None) -> Any:
            return (await client.request(method, f"/v1/{target}", json=body)).raise_for_status().json()

        async def id_by_name(collection: str, name: str | None) -> str | None:
            items = (await call("GET", f"{collection}?limit=1000"))["items"]
            return next((item["id"] for item in items if item["name"] == name), None)

        _print_now("Planning the example.")
        timetable = (
            await id_by_name("timetables", scenario.name)
            or (await call("POST", "timetables", as_plain(scenario)))["id"]
        )
        if carrier := await id_by_name("carriers", _CARRIER):
            key = (await call("POST", "keys", {"name": _CARRIER, "role": "carrier", "carrier": carrier}))["key"]
        else:
            created = await call("POST", "carriers", {"name": _CARRIER})
            carrier, key = created["id"], created["key"]
        logins = {role: await _reset_example_user(call, role, carrier) for role in ("planner", "carrier", "admin")}
        while (await call("GET", f"timetables/{timetable}"))["state"] != "ready":
            await asyncio.sleep(0.5)
    _print_now(f"""
The example is planned: {len(scenario.trains)} illustrative trains from Kupiansk to Odesa.

Open {address} in a browser, and sign in. Each start makes new passwords.

  As a planner   {logins["planner"]}
  As a carrier   {logins["carrier"]}
  As an admin    {logins["admin"]}

For programs:

  Address      {address}   (its routes: {address}/openapi.json)
  Timetable    {timetable}
  Admin key    {admin_key}
  Carrier key  {key}

In another terminal, ask for a path:

  export NYTKA_URL={address} NYTKA_KEY={key}
  {_program_name()} request --id 2501 --class freight --from Основа --to Кременчук --depart 14:00

or the same over HTTP, and then GET /v1/requests/ID:

  curl $NYTKA_URL/v1/timetables/{timetable}/requests \\
    -H "Authorization: Bearer $NYTKA_KEY" -H 'Idempotency-Key: first' \\
    -d '{json.dumps(_REQUEST, ensure_ascii=False)}'

Ctrl-C stops Nytka.""")


async def _reset_example_user(call: Callable[..., Awaitable[Any]], role: str, carrier: str | None) -> str:
    """Create the example's user of this role or give it a new password, and return a line with both."""
    login, password = f"example-{role}", secrets.token_hex(8)
    user_ids = {user["login"]: user["id"] for user in (await call("GET", "users?limit=1000"))["items"]}
    if login in user_ids:
        await call("PATCH", f"users/{user_ids[login]}", {"password": password})
    else:
        user = {"login": login, "name": f"Example {role}", "role": role, "password": password}
        await call("POST", "users", user | ({"carrier": carrier} if role == "carrier" else {}))
    return f"login {login:<16} password {password}"


def _program_name() -> str:
    return "nytka" if shutil.which("nytka") or not sys.argv[0].endswith("nytka") else shlex.quote(sys.argv[0])
