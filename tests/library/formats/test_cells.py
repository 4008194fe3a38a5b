"""Reading the values that people type in cells."""

from datetime import date, datetime, time, timedelta

import pytest

from nytka.formats.tabular import cells


@pytest.mark.parametrize(
    ("read", "value", "expected"),
    [
        *(
            (cells.as_time, value, 92_400)
            for value in ("25:40", timedelta(hours=25, minutes=40), datetime(1900, 1, 1, 1, 40))
        ),
        *((cells.as_time, value, 72_900) for value in ("20:15:00", "8:15 PM", time(20, 15))),
        *(
            (cells.as_date, value, date(2026, 3, 14))
            for value in ("14.03.26", "3/14/2026", "14/03/2026", "14 бер 2026", "March 14, 2026")
        ),
        (cells.as_dates, "04.03.2026..05.03.2026, 2026-03-09", [date(2026, 3, day) for day in (4, 5, 9)]),
        (cells.as_weekdays, "Mon-Fri", "12345"),
        (cells.as_weekdays, "Sat-Tue", "6712"),
    ],
)
def test_cells(read, value, expected):
    assert read(value) == expected
