"""`nytka request`: ask a server for a path, as a carrier."""

import json
import secrets
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from nytka.errors import InputError
from nytka.messages import message, message_of
from nytka_cli.arguments import AsJson, Key, Url

if TYPE_CHECKING:
    from nytka_cli.client import Client


def _option(metavar: str, help_text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help_text, show_default=False)


def request(
    train: Annotated[Path | None, typer.Argument(metavar="[TRAIN]", help="A train in JSON or YAML.")] = None,
    number: Annotated[str | None, _option("NUMBER", "In place of a file: the train's number,", "--id")] = None,
    class_: Annotated[str | None, _option("CLASS", "its class,", "--class")] = None,
    origin: Annotated[str | None, _option("STATION", "its first station, by id or name,", "--from")] = None,
    to: Annotated[str | None, _option("STATION", "its last,")] = None,
    via: Annotated[list[str] | None, _option("STATION", "any that it must pass,")] = None,
    depart: Annotated[str | None, _option("TIME", "and when it should leave,")] = None,
    arrive: Annotated[str | None, _option("TIME", "or arrive.")] = None,
    within: Annotated[str, typer.Option(metavar="DURATION", help="How much earlier or later will do.")] = "1h",
    date: Annotated[list[str] | None, _option("YYYY-MM-DD", "A date on which it runs. By default, every day.")] = None,
    locomotive: Annotated[str | None, _option("ID", "For running times of its own: its locomotive,")] = None,
    load: Annotated[str | None, _option("TONNES", "and its load.")] = None,
    timetable: Annotated[str | None, _option("ID", "Needed if the server has several.")] = None,
    annual: Annotated[bool, typer.Option("--annual", help="File it for the annual round.")] = False,
    what_if: Annotated[bool, typer.Option("--what-if", help="Only ask, and hold nothing.")] = False,
    alter: Annotated[str | None, _option("REQUEST", "Ask for it in place of that request's path.")] = None,
    follow: Annotated[str | None, _option("REQUEST", "File nothing, and follow that request.")] = None,
    withdraw: Annotated[str | None, _option("REQUEST", "Give that request's path back.")] = None,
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
    from nytka_cli.output.request import print_answer

    client = Client(url, key)
    train_fields: dict[str, Any] = {"id": number, "class": class_, "from": origin, "to": to, "via": via, "dates": date}
    train_fields["consist"] = {"locomotive": locomotive, "load_t": load} if locomotive or load else None
    if (follow or withdraw) and (train or alter or what_if or any(train_fields.values()) or (follow and withdraw)):
        raise InputError(
            message(
                "client.follow_with_train",
                "--follow and --withdraw name a request that is already filed. Give one, and no train.",
            )
        )
    if what_if and (accept or alter or annual):
        raise InputError(
            message(
                "client.what_if_holds_nothing",
                "--what-if holds nothing, so it goes without --accept, --alter and --annual.",
            )
        )
    if request_id := withdraw or follow:
        answer = client.call("DELETE" if withdraw else "GET", f"requests/{quote(request_id, safe='')}")
    else:
        body = _request_body(train, train_fields, depart, arrive, within)
        if alter:
            target = f"requests/{quote(alter, safe='')}/alterations"
        else:
            timetable = timetable or _only_timetable(client)
            route = "requests?mode=annual" if annual else "requests"
            target = f"timetables/{quote(timetable, safe='')}/{'what-if' if what_if else route}"
        answer = client.call("POST", target, body, {"Idempotency-Key": secrets.token_hex(16)})
        answer.setdefault("timetable", timetable)
    answer = _wait_for_answer(client, answer, wait)
    if accept and answer["state"] == "offered":
        answer = client.call("POST", f"requests/{answer['id']}/accept")
    if as_json:
        print(json.dumps(answer))
    else:
        print_answer(answer, client.call("GET", f"timetables/{quote(answer['timetable'], safe='')}/network"))
    if answer.get("state") in ("refused", "expired") or (what_if and answer["path"] is None):
        raise typer.Exit(1)


def _request_body(
    file: Path | None, train_fields: dict[str, Any], depart: str | None, arrive: str | None, within: str
) -> Any:
    """Return the train to ask for, from a file or from the options."""
    from nytka.formats.files import load_request
    from nytka.model.clock import parse_seconds
    from nytka.model.serialisation import compact_dict

    if file is not None:
        if depart or arrive or any(train_fields.values()):
            raise InputError(
                message("client.file_and_options", "a train comes from a file or from options. Give one of the two.")
            )
        return compact_dict(load_request(file))
    if missing := [f"--{name}" for name in ("id", "class", "from", "to") if not train_fields[name]]:
        raise InputError(
            message(
                "client.options_missing",
                "the train lacks {options}. Add that, or give a file with the train.",
                options=", ".join(missing),
            )
        )
    if bool(depart) == bool(arrive):
        raise InputError(
            message("client.depart_or_arrive", "a train is tied to one time. Give either --depart or --arrive.")
        )
    try:
        wish, leeway = parse_seconds(depart or arrive), abs(parse_seconds(within))
    except ValueError as error:
        raise InputError(message_of(error)) from None
    anchor = {
        "station": train_fields["from" if depart else "to"],
        "event": "departure" if depart else "arrival",
        "time": wish,
    }
    return train_fields | {"anchor": anchor | {"earliest": wish - leeway, "latest": wish + leeway}}


def _only_timetable(client: "Client") -> str:
    """Return the id of the server's timetable, provided that it has exactly one."""
    timetables = client.call("GET", "timetables?limit=20")["items"]
    if not timetables:
        raise InputError(message("client.no_timetable", "the server has no timetable yet."))
    if len(timetables) > 1:
        listed = "".join(f"\n  {timetable['id']}  {timetable['name'] or ''}" for timetable in timetables)
        raise InputError(
            message(
                "client.several_timetables",
                "the server has several timetables. Give --timetable:{timetables}",
                timetables=listed,
            )
        )
    return str(timetables[0]["id"])


def _wait_for_answer(client: "Client", answer: dict[str, Any], seconds: float) -> dict[str, Any]:
    """Poll the request until it is answered or the time is up, and return its last state."""
    deadline, pause = time.monotonic() + seconds, 0.05
    if answer.get("state") == "received":
        print(f"Request {answer['id']} is filed.", file=sys.stderr)
    while answer.get("state") == "received" and answer["mode"] != "annual" and time.monotonic() < deadline:
        time.sleep(pause)
        answer, pause = client.call("GET", f"requests/{answer['id']}"), min(2, pause * 1.3)
    return answer
