import pytest

import nytka
from nytka.formats.workbook.files import read_book, workbook_of
from tests.library.connected_pair import CONNECTION, connected_pair


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"from": "inn"}, "Did you mean 'in'"),
        ({"station": "A"}, "train on does not leave here"),
        ({"min": "2h"}, "is more than max"),
        ({"max": "2d"}, "a day apart"),
    ],
)
def test_an_impossible_connection_is_a_mistake(fields, error):
    with pytest.raises(nytka.InputError, match=rf"(?s)trains\[1\]\.connections\[0\].*{error}"):
        connected_pair(connection=CONNECTION | fields)


def test_connections_go_to_a_workbook_and_back():
    assert read_book(workbook_of(connected_pair())) == connected_pair()
