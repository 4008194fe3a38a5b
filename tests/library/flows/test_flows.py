"""The table of assignments, and reading its matrices."""

import json
import os
import random
from collections import Counter
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from nytka.flows.assignments.flow_table import assign
from nytka.flows.assignments.path_count import paths_needed, paying_paths, waiting_hours
from nytka.flows.plan import FlowPlan
from nytka.flows.validation import validate

WORKED = "from,via,to,kind,trains\nA,B,C,through,10\nB,C,D,through,7\nC,D,E,through,4\n"


def flows(command, *arguments):
    done = command("flows", *arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["assignments"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--unevenness", "0"], {"ABCDE": 4, "ABCD": 3, "ABC": 3}),
        (["--renumbering", "C"], {"ABC": 10, "CDE": 4, "CD": 3}),
        (["--unevenness", "0.1"], {"ABCDE": 5, "ABCD": 3, "ABC": 3}),
    ],
)
def test_the_worked_matrix(command, tmp_path, options, expected):
    (tmp_path / "flows.csv").write_text(WORKED)
    assert {"".join(own["route"]): own["paths"] for own in flows(command, "flows.csv", *options)} == expected


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,B,D,through,-2", "cell E5: -2.0 is too small"),
        ("B,C,D,through,1", "cell A5: an earlier row is for the same thing"),
        ("A,B,X,through,1", "cell C5: there is no station 'X'"),
        ("A,B,A,through,1", "cell C5: these trains would turn back"),
    ],
)
def test_a_mistake_names_its_row(command, tmp_path, row, message):
    (tmp_path / "flows.csv").write_text(f"{WORKED}{row}\n")
    (tmp_path / "nodes.csv").write_text("station\nA\nB\nC\nD\nE\n")
    done = command("flows", "flows.csv", "--nodes", "nodes.csv")
    assert (done.returncode, f"flows.csv: {message}" in done.stderr) == (2, True), done.stderr


def test_esr_codes_keep_their_leading_zeros(command, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Від", "Вузол", "До", "Рід", "Поїздів"])
    book.active.append(["010100", 10407, "020105", "наскрізний", "2,5"])
    book.active.append([10407, "020105", None, "дільничний", 1])
    book.active["B2"].number_format = book.active["A3"].number_format = "000000"
    book.save(tmp_path / "matrix.xlsx")
    found = flows(command, "matrix.xlsx", "-o", "tables.xlsx")
    assert [(own["route"], own["paths"]) for own in found] == [
        (["010100", "010407", "020105"], 3),
        (["010407", "020105"], 1),
    ]
    assert openpyxl.load_workbook(tmp_path / "tables.xlsx")["Assignments"]["B3"].value == "010407"


def test_a_name_is_one_station_with_any_apostrophe_and_is_json_in_any_locale(command, tmp_path):
    (tmp_path / "flows.csv").write_text(
        WORKED.replace("B,C,t", "B,Кам'янка,t").replace("C,", "Кам’янка,"), encoding="utf-8"
    )
    done = command("flows", "flows.csv", "--json", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(done.stdout)["assignments"][0]["route"] == ["A", "B", "Кам'янка", "D", "E"]


def random_matrix(seed, rings):
    chance, count = random.Random(seed), 12
    lines = {(chance.randrange(max(0, node - 3), node), node) for node in range(1, count)}
    lines |= {tuple(sorted(chance.sample(range(count), 2))) for _ in range(rings)}
    ends = [(str(a), str(b)) for line in sorted(lines) for a, b in (line, line[::-1])]
    return [
        {"from": a, "via": b, "to": c, "kind": kind, "trains": chance.randint(0, 9)}
        for a, b in ends
        for via, c in ends
        for kind, share in (("through", 0.8), ("section", 0.2))
        if via == b and c != a and chance.random() < share
    ]


def table(matrix, **sheets):
    return assign(validate(FlowPlan.model_validate({"matrix": matrix} | sheets)))


def on_sections(found):
    return sum((Counter(dict.fromkeys(pairwise(own.route), own.paths)) for own in found.assignments), Counter())


@pytest.mark.parametrize("rings", [0, 5])
def test_assignments_add_up_to_the_matrices_in_any_order_of_rows(rings):
    for seed in range(150):
        matrix, turns, sections = random_matrix(seed, rings), Counter(), Counter()
        found = table(matrix)
        for own in matrix:
            for key in [(own["from"], own["via"], own["to"])] if own["kind"] == "through" else []:
                turns[key] += own["trains"]
            for key in [(own["from"], own["via"]), (own["via"], own["to"])] if own["kind"] == "section" else []:
                sections[key] += own["trains"]
        through, chained = [own for own in found.assignments if own.kind == "through"], Counter()
        for own in through:
            assert len(set(own.route)) == len(own.route)
            chained.update(dict.fromkeys(zip(own.route, own.route[1:], own.route[2:], strict=False), own.paths))
        assert chained == turns
        assert Counter({own.route: own.paths for own in found.assignments if own.kind == "section"}) == sections
        assert table(random.Random(seed).sample(matrix, len(matrix))) == found
        # A path must begin wherever a node takes more trains from a section than were passed onto it.
        beginning = Counter()
        for turn, trains in turns.items():
            beginning[turn[:2]] += trains
            beginning[turn[1:]] -= trains
        assert rings or sum(own.paths for own in through) == (+beginning).total()


def test_limits_hold_every_cut_is_reported_and_renumbering_ends_assignments():
    cut = 0
    for seed in range(100):
        chance, matrix = random.Random(seed), random_matrix(seed, 3)
        nodes = [{"station": str(node), "renumbering": chance.random() < 0.2} for node in range(12)]
        free = table(matrix, nodes=nodes)
        assert not {name for own in free.assignments for name in own.route[1:-1]} & {
            a["station"] for a in nodes if a["renumbering"]
        }
        limits = {ends: chance.randint(0, 25) for ends in on_sections(free) if ends[0] < ends[1]}
        found = table(
            matrix, nodes=nodes, sections=[{"from": a, "to": b, "most_paths": own} for (a, b), own in limits.items()]
        )
        assert all(paths <= limits.get(tuple(sorted(ends)), 999) for ends, paths in on_sections(found).items())
        assert all(own.paths for own in found.assignments)
        lost = sum(own.wanted - own.kept for own in found.cuts)
        assert sum(own.paths for own in free.assignments) == sum(own.paths for own in found.assignments) + lost
        cut += bool(lost)
    assert cut > 50


def test_a_region_chains_its_own_matrices_and_a_missing_matrix_is_a_gap():
    matrix = [{"from": a, "via": b, "to": c, "kind": "through", "trains": 2} for a, b, c in ("ABC", "BCD", "DEF")]
    nodes = [{"station": name, "region": "west" if name < "C" else "east"} for name in "ABCDEF"]
    assert [own.route for own in table(matrix, nodes=nodes, terms={"region": "west"}).assignments] == [tuple("ABC")]
    assert [own.node for own in table(matrix).gaps] == ["D"]


def test_paths_are_counted_in_decimals_and_added_while_they_pay():
    assert [paths_needed(*own) for own in ((10, 0.1), (10, 0.11), (2.5, 0), (0, 0.3))] == [11, 12, 3, 0]
    for trains, path_cost in ((7, 300), (2.4, 20), (30, 9000), (12, 50)):
        assert paying_paths(trains, path_cost, 100) == min(
            range(99), key=lambda own: own * path_cost + 100 * waiting_hours(trains, own)
        )


def test_the_waiting_of_finished_trains_matches_a_simulation():
    ready, last, waited = np.cumsum(np.random.default_rng(1).exponential(24 / 6, 60_000)), 0, 0
    for time in ready.tolist():
        last = max(last + 24 / 9, -(-time // (24 / 9)) * 24 / 9)
        waited += last - time
    assert waited / (ready[-1] / 24) == pytest.approx(waiting_hours(6, 9), rel=0.04)
