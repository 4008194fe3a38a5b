import json
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from nytka.errors import InputError
from nytka_cli.admin.installation import LOCAL, AdminKey
from nytka_cli.arguments import Url

if TYPE_CHECKING:
    from nytka_cli.client import Client

app = typer.Typer(no_args_is_help=True, help="List and replay events that could not be handled.", rich_markup_mode=None)


def _connect(url: str, key: str | None) -> "Client":
    from nytka_cli.client import Client

    return Client(url, key)


def _letters(client: "Client", *, replayed: bool) -> list[dict[str, Any]]:
    """The oldest first."""
    found, after = [], ""
    while True:
        page = client.call("GET", f"dead-letters?limit=1000{after}")
        found += [own for own in page["items"] if replayed or not own["replayed_at"]]
        if not page["next"]:
            return found[::-1]
        after = f"&after={quote(page['next'])}"


@app.command("list")
def list_letters(
    replayed: Annotated[bool, typer.Option("--all", help="Also those that have been replayed.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="With the beginning of each message.")] = False,
    url: Url = LOCAL,
    key: AdminKey = None,
) -> None:
    """Those that wait, the oldest first."""
    letters = _letters(_connect(url, key), replayed=replayed)
    if as_json:
        print(json.dumps(letters, indent=2))
        return
    for own in letters:
        # The error may quote a message from anyone who can write to the broker.
        error = "".join(char if char.isprintable() else " " for char in own["error"][:300])
        print(
            own["id"],
            own["at"][:19],
            own["consumer"],
            own["topic"],
            *["replayed"] * bool(own["replayed_at"]),
            error,
            sep="  ",
        )
    if not letters:
        print("There are no dead letters waiting.")


@app.command()
def replay(
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID...", show_default=False)] = None,
    every: Annotated[bool, typer.Option("--all", help="All that wait.")] = False,
    url: Url = LOCAL,
    key: AdminKey = None,
) -> None:
    """Put them on their topics again, once the cause is mended. Exits 1 if any could not be."""
    if bool(ids) == every:
        raise InputError("give either the ids that `nytka dead-letters list` shows, or --all.")
    client, failed = _connect(url, key), False
    for name in ids or [own["id"] for own in _letters(client, replayed=False)]:
        try:
            client.call("POST", f"dead-letters/{quote(name, safe='')}/replay")
            print(f"{name}  replayed")
        except InputError as error:
            print(f"{name}  not replayed: {error}")
            failed = True
    raise typer.Exit(failed)
