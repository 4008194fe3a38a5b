"""`nytka load-example`: upload the example to a running installation."""

from typing import Annotated

import typer

from nytka_cli.admin.installation import LOCAL, AdminKey
from nytka_cli.arguments import Url


def load_example(
    time_limit: Annotated[float, typer.Option(metavar="S", min=0, help="Seconds to plan it for.")] = 10,
    url: Url = LOCAL,
    key: AdminKey = None,
) -> None:
    """Give a running installation the Kupiansk – Odesa example, unless it has it."""
    from nytka.examples import example
    from nytka.formats.files import as_plain
    from nytka_cli.client import Client

    client, scenario = Client(url, key), example("kupiansk-odesa")
    for timetable in client.call("GET", "timetables?limit=1000")["items"]:
        if timetable["name"] == scenario.name:
            print(f"The example is there already, as timetable {timetable['id']}")
            return
    created = client.call("POST", f"timetables?time_limit={time_limit:g}", as_plain(scenario))
    print(f"The example's {len(scenario.trains)} illustrative trains are being planned, as timetable {created['id']}")
