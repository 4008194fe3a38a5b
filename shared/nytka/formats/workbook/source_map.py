"""Remembering which row each part of a scenario came from, so that an issue in it can name its cell."""

from dataclasses import replace

from nytka.errors import InputIssue, Location
from nytka.formats.error_messages import FIELD_REQUIRED
from nytka.formats.workbook.records import Item, SheetRecord
from nytka.messages import join_messages


class SourceMap:
    """The row, and the part of it, from which each location in a scenario was read."""

    def __init__(self) -> None:
        self._sources: dict[Location, tuple[SheetRecord, Location]] = {}

    def add(self, location: Location, record: SheetRecord, *steps: str) -> Item:
        """Note where a location came from, and return a copy of the row's values.

        Args:
            location: The location in the scenario.
            record: Its row.
            *steps: The location within the row's values, if it is not the whole row.
        """
        self._sources[location] = record, steps
        return dict(record.values)

    def locate(self, issue: InputIssue) -> InputIssue:
        """Return the issue with the name of a cell as its location, if its source is known."""
        for length in range(len(issue.place), -1, -1):
            if source := self._sources.get(issue.place[:length]):
                record, steps = source
                located = replace(issue, place=(record.cell((*steps, *issue.place[length:])),))
                if issue.message == FIELD_REQUIRED:
                    # The field may have no column, in which case the cell does not show what is missing.
                    return replace(located, message=join_messages(": ", [str(issue.place[-1]), issue.message]))
                return located
        return issue
