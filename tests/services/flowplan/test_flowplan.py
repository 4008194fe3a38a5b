"""From wagon flows to booked paths, on the example with a junction."""

import io

import openpyxl

import nytka
from nytka.examples import example
from nytka.examples.junction import flow_plan
from nytka.formats.files import as_plain
from nytka.formats.flows.files import flow_workbook
from tests.support.api_client import eventually
from tests.support.builders import plain_line


def issue(site, timetable, variant):
    site.planner.post(f"{variant}/calculation")
    issued = site.planner.post(f"{variant}/issue", status=202)
    return issued, eventually(lambda: not (own := site.planner.get(f"{timetable}/flow-issue"))["waiting"] and own)


def add(site, timetable, plan=None, **more):
    return f"flow-variants/{site.planner.post(f'{timetable}/flow-variants', plan, status=201, **more)['id']}"


def test_wagon_flows_become_booked_paths_and_a_second_issue_changes_only_what_differs(site):
    timetable = site.load(as_plain(example("junction")))
    variant = add(site, timetable, content=flow_workbook(flow_plan()))
    issued, report = issue(site, timetable, variant)
    assert [own["unthreaded"] for own in report["assignments"] if own["unthreaded"]] == []
    assert sum(own["booked"] for own in report["assignments"]) == len(issued["filed"]) > 40
    scenario, paths = site.files(timetable)
    assert (nytka.check(scenario, paths).violations, paths.rejected) == ([], ())
    calls = {path.train: {call.station: call for call in path.calls} for path in paths.paths}
    waits = [
        (calls[own.id][terms.station].departure - calls[terms.from_][terms.station].arrival) % 86_400
        for own in scenario.trains
        for terms in own.connections
    ]
    assert len(waits) == 2
    assert all(45 * 60 <= wait <= 3 * 3600 for wait in waits)
    assert all(
        int(own.id) % 2 == (scenario.onward(own, 1)[1] == "forward") for own in scenario.trains if len(own.route) < 6
    )

    assert issue(site, timetable, variant)[0] == {
        "issue": 2,
        "filed": [],
        "withdrawn": [],
        "unchanged": len(issued["filed"]),
    }
    assert site.files(timetable)[1] == paths

    copy = f"flow-variants/{site.planner.post(f'{variant}/copies', {'name': 'Next', 'year': 2028})['id']}"
    corrections = [
        {"from": "Lake", "via": "Port", "kind": "section", "trains": 2.5},
        {"from": "Hub", "via": "Ford", "kind": "section", "trains": 0},
    ]
    site.planner.call("PATCH", f"{copy}?base=1", {"matrix": corrections})
    site.planner.call("PATCH", f"{copy}?base=1", {"matrix": []}, status=409)
    site.planner.post(f"{copy}/issue", status=409)
    again, _ = issue(site, timetable, copy)
    changes = sorted(own["after"] - own["before"] for own in site.planner.get(f"{copy}/comparison")["differences"])
    assert changes == [-len(again["withdrawn"]), len(again["filed"])]
    wanted = set(calls) - set(again["withdrawn"]) | set(again["filed"])
    eventually(lambda: set(site.paths(timetable)) == wanted)

    book = openpyxl.load_workbook(
        io.BytesIO(site.planner.send("GET", f"{copy}/exports/tables.xlsx?region=North").content)
    )
    codes = {(row[1], row[3]) for row in book["Assignments"].iter_rows(min_row=2, values_only=True)}
    assert ("010100", "011202") in codes
    assert ("020804", "020509") not in codes
    assert len(book["Picture"]._images) == 1


def test_what_cannot_be_threaded_is_reported_against_its_assignment_and_asked_for_again(embedded):
    timetable = embedded.load(plain_line("AB", run=(7200, 0, 0)))
    plan = {"sections": [{"from": "A", "to": "B", "most_paths": 14}]}
    variant = add(embedded, timetable, plan | {"matrix": [{"via": "A", "to": "B", "kind": "section", "trains": 14}]})
    (assignment,) = issue(embedded, timetable, variant)[1]["assignments"]
    refused = [own["train"] for own in assignment["unthreaded"]]
    assert (assignment["route"], assignment["booked"] + len(refused)) == (["A", "B"], 14)
    assert len(refused) >= 3
    assert "blocked" in assignment["unthreaded"][0]["reason"]
    assert issue(embedded, timetable, variant)[0]["filed"] == refused


def test_a_mistake_in_an_upload_names_its_cell(embedded):
    timetable = embedded.load(plain_line("AB"))
    problem = embedded.planner.post(f"{timetable}/flow-variants", content=flow_workbook(flow_plan()), status=422)
    assert problem["errors"][0]["place"] == ["Nodes!A2"]
