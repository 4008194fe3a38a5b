"""Printing the answer to a carrier's request."""

from datetime import datetime
from typing import Any

from nytka.model.clock import clock

JsonObject = dict[str, Any]


def print_answer(answer: JsonObject, network: JsonObject) -> None:
    """Print a request or a what-if as the API gave it, with the stations' names from the network."""
    names = {station["id"]: station.get("name") or station["id"] for station in network["stations"]}
    print(_headline(answer))
    for text in (*answer.get("notices", ()), *filter(None, [answer["reason"]])):
        print(text)
    if answer["path"]:
        _print_path(answer["path"], names)
    for variant in answer["variants"]:
        days = ", ".join(variant["dates"]) if variant["dates"] else f"weekdays {variant['days']}"
        print(f"\nOn {days}: {'it runs differently.' if variant['path'] else variant['reason']}")
        if variant["path"]:
            _print_path(variant["path"], names)
    if answer.get("state") == "offered":
        until = datetime.fromisoformat(answer["expires_at"]).astimezone()
        print(f"\nThe offer holds until {until:%Y-%m-%d %H:%M %Z}. To book it:")
        print(f"  nytka request --follow {answer['id']} --accept")
    elif answer.get("state") == "received":
        print(f"To see its answer later: nytka request --follow {answer['id']}")


def _headline(answer: JsonObject) -> str:
    if "state" in answer:
        train = f", as train {answer['path']['train']}" if answer["path"] else ""
        return f"Request {answer['id']} is {answer['state']}{train}."
    if answer["path"] is None:
        return "It would be refused."
    moved = f", with {answer['others_moved']} other train(s) making way" if answer["others_moved"] else ""
    return f"It would be offered this path{moved}. Nothing is held."


def _print_path(path: JsonObject, names: dict[str, str]) -> None:
    width = max(7, *(len(names.get(call["station"], call["station"])) for call in path["calls"]))
    print(f"\n{'Station':{width}}  {'Arrives':8}  {'Leaves':8}  Track")
    for index, call in enumerate(path["calls"]):
        stands = call["departure"] > call["arrival"]
        is_last = index == len(path["calls"]) - 1
        arrives = clock(call["arrival"]) if stands or is_last else ""
        leaves = clock(call["departure"]) if stands or not is_last else ""
        station = names.get(call["station"], call["station"])
        print(f"{station:{width}}  {arrives:8}  {leaves:8}  {call.get('track') or ''}".rstrip())
