"""The table of assignments, and reading the matrices that it is made from."""

import json
import os
import random
from collections import Counter
from itertools import pairwise

import openpyxl
import pytest

from nytka.flows import FlowPlan, assign, validate

WORKED_MATRIX = "from,via,to,kind,trains\nA,B,C,through,10\nB,C,D,through,7\nC,D,E,through,4\n"
NODE_COUNT = 12


def run_flows(command, *arguments):
    """Run `nytka flows`, and return its assignments."""
    result = command("flows", *arguments, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["assignments"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--unevenness", "0"], {"ABCDE": 4, "ABCD": 3, "ABC": 3}),
        (["--renumbering", "C"], {"ABC": 10, "CDE": 4, "CD": 3}),
        (["--unevenness", "0.1"], {"ABCDE": 5, "ABCD": 3, "ABC": 3}),
    ],
)
def test_the_worked_matrix(command, tmp_path, options, expected):
    (tmp_path / "flows.csv").write_text(WORKED_MATRIX)
    assignments = run_flows(command, "flows.csv", *options)
    assert {"".join(assignment["route"]): assignment["paths"] for assignment in assignments} == expected


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("A,B,D,through,-2", "cell E5: -2.0 is too small"),
        ("B,C,D,through,1", "cell A5: an earlier row is for the same thing"),
        ("A,B,X,through,1", "cell C5: there is no station 'X'"),
        ("A,B,A,through,1", "cell C5: these trains would turn back"),
    ],
)
def test_a_mistake_names_its_row(command, tmp_path, row, expected):
    (tmp_path / "flows.csv").write_text(f"{WORKED_MATRIX}{row}\n")
    (tmp_path / "nodes.csv").write_text("station\nA\nB\nC\nD\nE\n")
    result = command("flows", "flows.csv", "--nodes", "nodes.csv")
    assert result.returncode == 2, result.stderr
    assert f"flows.csv: {expected}" in result.stderr


def test_esr_codes_keep_their_leading_zeros(command, tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.append(["Від", "Вузол", "До", "Рід", "Поїздів"])
    sheet.append(["010100", 10407, "020105", "наскрізний", "2,5"])
    sheet.append([10407, "020105", None, "дільничний", 1])
    sheet["B2"].number_format = sheet["A3"].number_format = "000000"
    workbook.save(tmp_path / "matrix.xlsx")
    assignments = run_flows(command, "matrix.xlsx", "-o", "tables.xlsx")
    assert [(assignment["route"], assignment["paths"]) for assignment in assignments] == [
        (["010100", "010407", "020105"], 3),
        (["010407", "020105"], 1),
    ]
    assert openpyxl.load_workbook(tmp_path / "tables.xlsx")["Assignments"]["B3"].value == "010407"


def test_a_name_is_one_station_with_any_apostrophe_and_is_json_in_any_locale(command, tmp_path):
    matrix = WORKED_MATRIX.replace("B,C,t", "B,Кам'янка,t").replace("C,", "Кам’янка,")
    (tmp_path / "flows.csv").write_text(matrix, encoding="utf-8")
    result = command("flows", "flows.csv", "--json", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(result.stdout)["assignments"][0]["route"] == ["A", "B", "Кам'янка", "D", "E"]


def random_matrix(seed, rings):
    """Return the matrices of a random tree of lines, with some more lines that close rings."""
    rng = random.Random(seed)
    lines = {(rng.randrange(max(0, node - 3), node), node) for node in range(1, NODE_COUNT)}
    lines |= {tuple(sorted(rng.sample(range(NODE_COUNT), 2))) for _ in range(rings)}
    sections = [(str(start), str(end)) for line in sorted(lines) for start, end in (line, line[::-1])]
    turns = [
        (origin, via, end) for origin, via in sections for start, end in sections if start == via and end != origin
    ]
    return [
        {"from": origin, "via": via, "to": target, "kind": kind, "trains": rng.randint(0, 9)}
        for origin, via, target in turns
        for kind, probability in (("through", 0.8), ("section", 0.2))
        if rng.random() < probability
    ]


def table_of(matrix, **sheets):
    return assign(validate(FlowPlan.model_validate({"matrix": matrix} | sheets)))


def total_paths(assignments):
    return sum(assignment.paths for assignment in assignments)


def paths_by_section(table):
    paths = Counter()
    for assignment in table.assignments:
        paths.update(dict.fromkeys(pairwise(assignment.route), assignment.paths))
    return paths


def trains_in(matrix):
    """Return the through trains at each turn, and the section trains on each section."""
    turns, sections = Counter(), Counter()
    for element in matrix:
        turn = element["from"], element["via"], element["to"]
        if element["kind"] == "through":
            turns[turn] += element["trains"]
        else:
            sections.update(dict.fromkeys(pairwise(turn), element["trains"]))
    return turns, sections


def fewest_paths(turns):
    """Count the paths that must begin, because a node takes more trains from a section than were passed onto it."""
    surplus = Counter()
    for (origin, via, target), trains in turns.items():
        surplus[origin, via] += trains
        surplus[via, target] -= trains
    return sum(trains for trains in surplus.values() if trains > 0)


@pytest.mark.parametrize("rings", [0, 5])
def test_assignments_add_up_to_the_matrices_in_any_order_of_rows(rings):
    for seed in range(150):
        matrix = random_matrix(seed, rings)
        turns, sections = trains_in(matrix)
        table = table_of(matrix)
        through = [assignment for assignment in table.assignments if assignment.kind == "through"]
        local = [assignment for assignment in table.assignments if assignment.kind == "section"]
        chained_turns = Counter()
        for assignment in through:
            route = assignment.route
            assert len(set(route)) == len(route)
            chained_turns.update(dict.fromkeys(zip(route, route[1:], route[2:], strict=False), assignment.paths))
        assert chained_turns == turns
        assert Counter({assignment.route: assignment.paths for assignment in local}) == sections
        assert table_of(random.Random(seed).sample(matrix, len(matrix))) == table
        if not rings:
            assert total_paths(through) == fewest_paths(turns)


def test_limits_hold_every_cut_is_reported_and_renumbering_ends_assignments():
    cases_with_cuts = 0
    for seed in range(100):
        rng, matrix = random.Random(seed), random_matrix(seed, rings=3)
        nodes = [{"station": str(node), "renumbering": rng.random() < 0.2} for node in range(NODE_COUNT)]
        unlimited = table_of(matrix, nodes=nodes)
        passed = {station for assignment in unlimited.assignments for station in assignment.route[1:-1]}
        assert passed & {node["station"] for node in nodes if node["renumbering"]} == set()

        limits = {(start, end): rng.randint(0, 25) for start, end in paths_by_section(unlimited) if start < end}
        sections = [{"from": start, "to": end, "most_paths": paths} for (start, end), paths in limits.items()]
        limited = table_of(matrix, nodes=nodes, sections=sections)
        used = paths_by_section(limited)
        assert [ends for ends, paths in used.items() if paths > limits.get(tuple(sorted(ends)), 999)] == []
        assert [assignment for assignment in limited.assignments if not assignment.paths] == []
        cut_paths = sum(cut.wanted - cut.kept for cut in limited.cuts)
        assert total_paths(unlimited.assignments) == total_paths(limited.assignments) + cut_paths
        if cut_paths:
            cases_with_cuts += 1
    assert cases_with_cuts > 50


def test_a_region_chains_its_own_matrices_and_a_missing_matrix_is_a_gap():
    matrix = [
        {"from": origin, "via": via, "to": target, "kind": "through", "trains": 2}
        for origin, via, target in ("ABC", "BCD", "DEF")
    ]
    nodes = [{"station": station, "region": "west" if station < "C" else "east"} for station in "ABCDEF"]
    west = table_of(matrix, nodes=nodes, terms={"region": "west"})
    assert [assignment.route for assignment in west.assignments] == [tuple("ABC")]
    assert [gap.node for gap in table_of(matrix).gaps] == ["D"]
