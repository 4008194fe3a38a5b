from datetime import date
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

import nytka
from nytka.diagram import View, content, draw, save_diagram
from nytka.diagram.axis import y_positions
from nytka.errors import InputError
from nytka.examples import example
from tests.support.builders import fixed, line, timetable, train


def drawn_texts(scenario, view=None, paths=None):
    (figure,) = draw(scenario, paths or nytka.plan(scenario, method="priority"), view)
    return [text.get_text() for text in (*figure.axes[0].texts, *figure.legends[0].get_texts())]


def test_a_pdf_has_a_page_for_each_section_with_its_cyrillic_names(tmp_path):
    scenario = example("kupiansk-odesa")
    save_diagram(scenario, nytka.plan(scenario, method="priority"), tmp_path / "graph.pdf", View(hours=(0, 14_400)))
    pages = [page.extract_text() for page in PdfReader(tmp_path / "graph.pdf").pages]
    assert len(pages) == 7
    assert "Чугуїв" in pages[0]
    assert "Одеса-Сортувальна" in pages[6]


def test_users_text_stays_text(tmp_path):
    name = r"<b>&$\x$"
    scenario = line("AB", train(name, "AB", "08:00"), at={"A": {"name": name}}, name=name)
    save_diagram(scenario, nytka.plan(scenario), tmp_path / "graph.svg")
    written = [
        element.text for element in ElementTree.parse(tmp_path / "graph.svg").iter() if element.tag.endswith("text")
    ]
    assert written.count(name) == 2


def test_a_path_over_midnight_is_drawn_at_both_edges_on_its_own_days():
    scenario = line("AB", train("a", "AB", "23:55", days=7))

    def offsets(day):
        return list(content.Frame(scenario, 0, 86_400, day).offsets(scenario.trains[0], 86_100, 86_700))

    assert offsets(None) == [-86_400, 0]
    assert offsets(7) == [0]
    assert offsets(date(2026, 3, 8)) == [0]
    assert offsets(1) == [-86_400]
    assert offsets(date(2026, 3, 9)) == [-86_400]
    assert offsets(3) == []


def test_conflicts_and_closures_are_marked_on_the_days_on_which_they_happen():
    closures = [{"segment": ["A", "B"], "from": "12:00", "to": "14:00", "days": 2}]
    scenario = line("AB", train("a", "AB", "08:00"), train("b", "BA", "08:05", days=1), closures=closures)
    paths = timetable(scenario, a="08:00 08:10", b="08:05 08:15")
    marks = [{"conflict", "closure", "b"} & set(drawn_texts(scenario, View(day=day), paths)) for day in (None, 1, 2)]
    assert marks == [{"conflict", "closure", "b"}, {"conflict", "b"}, {"closure"}]


def test_a_route_and_hours_choose_what_is_drawn():
    scenario = line("ABCD", fixed("early", "ABCD", "06:00 06:10 06:20 06:30"), train("late", "DCBA", "18:00"))
    shown = drawn_texts(scenario, View(route=["D", "b"], hours=(61_200, 72_000)))
    assert [text for text in shown if text in ("A", "B", "C", "D", "early", "late")] == ["D", "C", "B", "late"]


def test_stations_stand_by_kilometre_or_else_by_running_time():
    runs = {frozenset("AB"): 900, frozenset("BC"): 300}
    assert y_positions(line("ABC", at={"C": {"km": 50}}), "ABC", runs, 0) == pytest.approx([0, 0.2, 1])
    assert y_positions(line("ABC", stations={"km": None}), "ABC", runs, 0) == pytest.approx([0, 0.75, 1])


@pytest.mark.parametrize("view", [View(section="x"), View(route=["A"]), View(route=["A", "Q"]), View(hours=(0, 10**7))])
def test_a_bad_view_is_an_input_error(view):
    with pytest.raises(InputError):
        drawn_texts(line("AB"), view)
