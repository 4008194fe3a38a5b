"""`nytka dead-letters`: list and replay the events that a service could not handle."""

import json
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from nytka.errors import InputError
from nytka.messages import message
from nytka_cli.admin.installation import LOCAL, AdminKey
from nytka_cli.arguments import Url

if TYPE_CHECKING:
    from nytka_cli.client import Client

app = typer.Typer(no_args_is_help=True, help="List and replay events that could not be handled.", rich_markup_mode=None)


def _connect(url: str, key: str | None) -> "Client":
    from nytka_cli.client import Client

    return Client(url, key)


def _fetch_letters(client: "Client", *, replayed: bool) -> list[dict[str, Any]]:
    """Return the dead letters that wait, the oldest first; with `replayed`, also those already replayed."""
    letters, after = [], ""
    while True:
        page = client.call("GET", f"dead-letters?limit=1000{after}")
        letters += [letter for letter in page["items"] if replayed or not letter["replayed_at"]]
        if not page["next"]:
            return letters[::-1]
        after = f"&after={quote(page['next'])}"


@app.command("list")
def list_letters(
    replayed: Annotated[bool, typer.Option("--all", help="Also those that have been replayed.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="With the beginning of each message.")] = False,
    url: Url = LOCAL,
    key: AdminKey = None,
) -> None:
    """List the dead letters that wait, the oldest first."""
    letters = _fetch_letters(_connect(url, key), replayed=replayed)
    if as_json:
        print(json.dumps(letters, indent=2))
        return
    for letter in letters:
        # The error may quote a message from anyone who can write to the broker.
        error = "".join(char if char.isprintable() else " " for char in letter["error"][:300])
        columns = [letter["id"], letter["at"][:19], letter["consumer"], letter["topic"]]
        if letter["replayed_at"]:
            columns.append("replayed")
        print(*columns, error, sep="  ")
    if not letters:
        print("There are no dead letters waiting.")


@app.command()
def replay(
    ids: Annotated[list[str] | None, typer.Argument(metavar="ID...", show_default=False)] = None,
    every: Annotated[bool, typer.Option("--all", help="All that wait.")] = False,
    url: Url = LOCAL,
    key: AdminKey = None,
) -> None:
    """Put dead letters on their topics again, once the cause is mended. Exits 1 if any could not be."""
    if bool(ids) == every:
        raise InputError(
            message("dead_letters.ids_or_all", "give either the ids that `nytka dead-letters list` shows, or --all.")
        )
    client, failed = _connect(url, key), False
    for letter_id in ids or [letter["id"] for letter in _fetch_letters(client, replayed=False)]:
        try:
            client.call("POST", f"dead-letters/{quote(letter_id, safe='')}/replay")
            print(f"{letter_id}  replayed")
        except InputError as error:
            print(f"{letter_id}  not replayed: {error}")
            failed = True
    raise typer.Exit(1 if failed else 0)
