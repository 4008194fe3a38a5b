"""Scenarios in sheets, and timetables in grids."""

import io
import shutil
import subprocess
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import nytka
from nytka.examples import example
from nytka.formats.archives import zipped
from nytka.formats.exports import exported
from nytka.formats.files import read_scenario
from nytka.formats.tabular import cells
from nytka.formats.timing_grid import with_grid
from nytka.formats.workbook.files import csv_files_of, workbook_of, write_folder
from tests.support.builders import line, times_of, train


@pytest.fixture(params=["kupiansk-odesa", "starter", "every-rule"])
def scenario(request):
    if request.param == "every-rule":
        return nytka.load(request.getfixturevalue("shared") / "cases/synthetic/every-rule.json")
    return example(request.param)


@pytest.mark.parametrize("language", ["en", "uk"])
def test_a_scenario_comes_back_unchanged(scenario, language, tmp_path):
    assert read_scenario(workbook_of(scenario, language)) == scenario
    write_folder(scenario, tmp_path, language)
    assert nytka.load(tmp_path) == scenario


def test_a_workbook_survives_libreoffice(scenario, tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    nytka.save(scenario, tmp_path / "line.xlsx")
    profile = f"-env:UserInstallation={(tmp_path.parent / 'office').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", "line.xlsx"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    assert nytka.load(tmp_path / "again/line.xlsx") == scenario


@pytest.mark.parametrize("name", ["=1+1", "+380", "-x", "@home", "'=x", "007", "1e5", "3/4"])
def test_text_stays_text(name):
    scenario = line("AB", train(name, "AB", "08:00"), at={"A": {"name": name}})
    timetable = nytka.plan(scenario, method="priority")
    for form in ("scenario.xlsx", "working.xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(exported(form, scenario, timetable)))
        assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == name} == {"s"}
    for text in (exported("paths.csv", scenario, timetable), csv_files_of(scenario)["Trains.csv"]):
        assert text.decode().splitlines()[1][0] not in "=+-@"
    assert read_scenario(workbook_of(scenario)) == read_scenario(zipped(csv_files_of(scenario))) == scenario


def saved(**sheets):
    return zipped(csv_files_of(example("starter")) | {f"{name}.csv": text for name, text in sheets.items()})


@pytest.mark.filterwarnings("ignore:.*read as Windows-1251")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_sheet_as_people_save_it(encoding, separator):
    rows = (
        "Станції дільниці||\r\n\r\nКМ|назва|КОД\r\n0|Куп’янськ|A\r\n||\r\n11,5|Ізюм|B\r\n24|Лозова|C\r\n33|Одеса|D\r\n"
    )
    trains = "Train,Class,From,To,Wished time,Earliest,Latest\n7,freight,Купʼянськ,одеса,25:10,25:00,26:00\n"
    stations = rows.replace("|", separator).encode(encoding)
    scenario = read_scenario(saved(Stations=stations, Trains=trains.encode(), Stops=b"Train,Station"))
    assert [(own.id, own.name, own.km) for own in scenario.stations[:2]] == [("A", "Куп’янськ", 0), ("B", "Ізюм", 11.5)]
    assert (scenario.trains[0].route, scenario.trains[0].anchor.time) == (tuple("ABCD"), 90_600)


@pytest.mark.parametrize(
    ("read", "value", "expected"),
    [
        *(
            (cells.as_time, own, 92_400)
            for own in ("25:40", timedelta(hours=25, minutes=40), datetime(1900, 1, 1, 1, 40))
        ),
        *((cells.as_time, own, 72_900) for own in ("20:15:00", "8:15 PM", time(20, 15))),
        *(
            (cells.as_date, own, date(2026, 3, 14))
            for own in ("14.03.26", "3/14/2026", "14/03/2026", "14 бер 2026", "March 14, 2026")
        ),
        (cells.as_dates, "04.03.2026..05.03.2026, 2026-03-09", [date(2026, 3, day) for day in (4, 5, 9)]),
        (cells.as_weekdays, "Mon-Fri", "12345"),
    ],
)
def test_cells(read, value, expected):
    assert read(value) == expected


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Stations", "C3", "far", "number"),
        ("Segments", "A2", "Asj", "Did you mean"),
        ("Segments", "C2", 3, "2"),
        ("Trains", "E2", 8.15, "not clearly a time"),
        ("Trains", "O2", "03/04/2026", "day first or month first"),
        ("Trains", "A2", date(2026, 1, 2), "Format the cell as text"),
        ("Stations", "E1", "Crosing (min)", "Did you mean 'Crossing"),
        ("Stations", "B2", "=A1", "formula"),
    ],
)
def test_a_mistake_names_its_cell(sheet, cell, value, words):
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(example("starter"))))
    book[sheet][cell] = value
    book.save(buffer := io.BytesIO())
    with pytest.raises(nytka.InputError, match=f"{sheet}!{cell}.*{words}"):
        read_scenario(buffer.getvalue())


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Stations": b"Id,Region\nA,North\nB\nC\nD"}, "Stations!B1: the column 'Region' is not read"),
        ({"Stations": b"Id\nA\nB\nC\nD\nTotal"}, "Stations!A6: station 'Total' is on no segment"),
        ({"Closures": b""}, "'Closures' is quite empty"),
    ],
)
def test_what_is_passed_over_is_said(sheets, words):
    with pytest.warns(nytka.Notice, match=words):
        read_scenario(saved(**sheets))


def test_an_archive_past_the_limit_is_not_unpacked():
    with (
        zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("Stations.csv", "w") as member,
    ):
        for _ in range(257):
            member.write(bytes(2**20))
    with pytest.raises(nytka.InputError, match="unpacks to over"):
        read_scenario(buffer.getvalue())


def test_entities_in_a_workbook_are_not_expanded():
    source = zipfile.ZipFile(io.BytesIO(workbook_of(example("starter"))))
    files = {name: source.read(name) for name in source.namelist()}
    (name,) = [name for name, data in files.items() if b">Cedar<" in data]
    body = files[name].split(b"?>")[-1].replace(b">Cedar<", b">&e;<")
    with pytest.raises(nytka.InputError):
        read_scenario(zipped(files | {name: b'<!DOCTYPE x [<!ENTITY e "Cedar">]>' + body}))


GRID = "Summer timetable\nStation,11,12\nAsh,23:50,09:40\nBirch arr,00:01,|\nBirch dep,00:03,\nDale,00:25,09:07\n"


@pytest.mark.filterwarnings("ignore::nytka.Notice")
def test_a_grid_runs_down_or_up_and_over_midnight():
    paths = with_grid(example("starter"), GRID.encode(), None, baseline=True).by_train()
    assert times_of(paths["11"]) == "23:50 24:01/24:03 24:16 24:25"
    assert (paths["12"].calls[0].station, times_of(paths["12"])[:11]) == ("D", "09:07 09:16")
    assert with_grid(example("starter"), GRID.encode(), None, baseline=False).train["11"].fixed[1] == (86_460, 86_580)
    with pytest.raises(nytka.InputError, match="C6"):
        with_grid(example("starter"), GRID.replace("09:07", "9.07").encode(), None, baseline=True)


def test_commands_take_a_workbook_and_write_the_working_timetable(command, tmp_path):
    for arguments in (
        "export template -o line.xlsx",
        "export csv line.xlsx -o sheets",
        "import csv sheets -o line.yaml",
        "plan line.xlsx -o plan.json --method priority",
        "export working line.xlsx plan.json -o working.xlsx",
        "export working line.xlsx plan.json -o working.pdf",
    ):
        assert (done := command(*arguments.split())).returncode == 0, done.stderr
    assert nytka.load(tmp_path / "line.yaml") == example("starter")
    book = openpyxl.load_workbook(tmp_path / "working.xlsx")
    assert [row[3] for row in book["By train"].values if row[0] == "101"] == ["Ash", "Birch", "Cedar", "Dale"]
    assert sorted(row[1] for row in book["By station"].values if row[0] == "Birch") == ["101", "102", "2001", "2002"]
    assert (tmp_path / "working.pdf").read_bytes().startswith(b"%PDF")
