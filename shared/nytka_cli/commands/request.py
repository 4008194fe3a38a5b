import json
import secrets
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from nytka.errors import InputError
from nytka_cli.arguments import AsJson, Key, Url

if TYPE_CHECKING:
    from nytka_cli.client import Client


def _text(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning, show_default=False)


def request(
    train: Annotated[Path | None, typer.Argument(metavar="[TRAIN]", help="A train in JSON or YAML.")] = None,
    number: Annotated[str | None, _text("NUMBER", "In place of a file: the train's number,", "--id")] = None,
    class_: Annotated[str | None, _text("CLASS", "its class,", "--class")] = None,
    origin: Annotated[str | None, _text("STATION", "its first station, by id or name,", "--from")] = None,
    to: Annotated[str | None, _text("STATION", "its last,")] = None,
    via: Annotated[list[str] | None, _text("STATION", "any that it must pass,")] = None,
    depart: Annotated[str | None, _text("TIME", "and when it should leave,")] = None,
    arrive: Annotated[str | None, _text("TIME", "or arrive.")] = None,
    within: Annotated[str, typer.Option(metavar="DURATION", help="How much earlier or later will do.")] = "1h",
    date: Annotated[list[str] | None, _text("YYYY-MM-DD", "A date on which it runs. By default, every day.")] = None,
    locomotive: Annotated[str | None, _text("ID", "For running times of its own: its locomotive,")] = None,
    load: Annotated[str | None, _text("TONNES", "and its load.")] = None,
    timetable: Annotated[str | None, _text("ID", "Needed if the server has several.")] = None,
    annual: Annotated[bool, typer.Option("--annual", help="File it for the annual round.")] = False,
    what_if: Annotated[bool, typer.Option("--what-if", help="Only ask, and hold nothing.")] = False,
    alter: Annotated[str | None, _text("REQUEST", "Ask for it in place of that request's path.")] = None,
    follow: Annotated[str | None, _text("REQUEST", "File nothing, and follow that request.")] = None,
    withdraw: Annotated[str | None, _text("REQUEST", "Give that request's path back.")] = None,
    accept: Annotated[bool, typer.Option("--accept", help="Book the offer.")] = False,
    wait: Annotated[float, typer.Option(metavar="S", min=0, help="How long to wait for an answer.")] = 120,
    url: Url = "http://127.0.0.1:8000",
    key: Key = None,
    as_json: AsJson = False,
) -> None:
    """Ask a Nytka server for a path, as a carrier, and show the answer.

    Exits with 1 if the request is refused or has expired.
    """
    from nytka_cli.client import Client
    from nytka_cli.output.request import show

    client = Client(url, key)
    given: dict[str, Any] = {"id": number, "class": class_, "from": origin, "to": to, "via": via, "dates": date}
    given["consist"] = {"locomotive": locomotive, "load_t": load} if locomotive or load else None
    if (follow or withdraw) and (train or alter or what_if or any(given.values()) or (follow and withdraw)):
        raise InputError("--follow and --withdraw name a request that is already filed. Give one, and no train.")
    if what_if and (accept or alter or annual):
        raise InputError("--what-if holds nothing, so it goes without --accept, --alter and --annual.")
    if named := withdraw or follow:
        answer = client.call("DELETE" if withdraw else "GET", f"requests/{quote(named, safe='')}")
    else:
        body = _train(train, given, depart, arrive, within)
        place = (
            f"requests/{quote(alter, safe='')}"
            if alter
            else f"timetables/{quote(timetable or _only_timetable(client), safe='')}"
        )
        verb = "alterations" if alter else "what-if" if what_if else "requests?mode=annual" if annual else "requests"
        answer = client.call("POST", f"{place}/{verb}", body, {"Idempotency-Key": secrets.token_hex(16)})
        answer.setdefault("timetable", place.removeprefix("timetables/"))
    answer = _followed(client, answer, wait)
    if accept and answer["state"] == "offered":
        answer = client.call("POST", f"requests/{answer['id']}/accept")
    if as_json:
        print(json.dumps(answer))
    else:
        show(answer, client.call("GET", f"timetables/{answer['timetable']}/network"))
    raise typer.Exit(answer.get("state") in ("refused", "expired") or (what_if and answer["path"] is None))


def _train(file: Path | None, given: dict[str, Any], depart: str | None, arrive: str | None, within: str) -> Any:
    from nytka.formats.files import load_request
    from nytka.model.clock import parse_seconds

    if file is not None:
        if depart or arrive or any(given.values()):
            raise InputError("a train comes from a file or from options. Give one of the two.")
        return load_request(file).model_dump(mode="json", by_alias=True, exclude_defaults=True)
    if absent := [f"--{name}" for name in ("id", "class", "from", "to") if not given[name]]:
        raise InputError(f"the train lacks {', '.join(absent)}. Add that, or give a file with the train.")
    if bool(depart) == bool(arrive):
        raise InputError("a train is tied to one time. Give either --depart or --arrive.")
    try:
        wish, leeway = parse_seconds(depart or arrive), abs(parse_seconds(within))
    except ValueError as error:
        raise InputError(str(error)) from None
    anchor = {"station": given["from" if depart else "to"], "event": "departure" if depart else "arrival", "time": wish}
    return given | {"anchor": anchor | {"earliest": wish - leeway, "latest": wish + leeway}}


def _only_timetable(client: "Client") -> str:
    found = client.call("GET", "timetables?limit=20")["items"]
    if len(found) != 1:
        listed = "".join(f"\n  {own['id']}  {own['name'] or ''}" for own in found)
        raise InputError(
            f"the server has several timetables. Give --timetable:{listed}"
            if found
            else "the server has no timetable yet."
        )
    return str(found[0]["id"])


def _followed(client: "Client", answer: dict[str, Any], seconds: float) -> dict[str, Any]:
    until, pause = time.monotonic() + seconds, 0.05
    if answer.get("state") == "received":
        print(f"Request {answer['id']} is filed.", file=sys.stderr)
    while answer.get("state") == "received" and answer["mode"] != "annual" and time.monotonic() < until:
        time.sleep(pause)
        answer, pause = client.call("GET", f"requests/{answer['id']}"), min(2, pause * 1.3)
    return answer
