"""Reading and writing scenarios as workbooks and CSV files."""

import io
import shutil
import subprocess
import zipfile
from datetime import date

import openpyxl
import pytest

import nytka
from nytka.examples import example
from nytka.formats.archives import zipped
from nytka.formats.exports import exported
from nytka.formats.files import read_scenario
from nytka.formats.workbook.files import csv_files_of, workbook_of, write_folder
from tests.support.builders import line, train


@pytest.fixture
def scenario(request, cases):
    """Return the example or the synthetic case that the test's parameter names."""
    if request.param == "every-rule":
        return nytka.load(cases / "synthetic/every-rule.json")
    return example(request.param)


@pytest.mark.parametrize(
    ("scenario", "language"),
    [
        pytest.param("kupiansk-odesa", "en", marks=pytest.mark.thorough),
        ("kupiansk-odesa", "uk"),
        ("starter", "en"),
        ("starter", "uk"),
        ("every-rule", "en"),
        ("every-rule", "uk"),
    ],
    indirect=["scenario"],
)
def test_a_scenario_comes_back_unchanged(scenario, language, tmp_path):
    assert read_scenario(workbook_of(scenario, language)) == scenario
    write_folder(scenario, tmp_path, language)
    assert nytka.load(tmp_path) == scenario


@pytest.mark.parametrize("scenario", ["kupiansk-odesa", "starter", "every-rule"], indirect=True)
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
    assert read_scenario(workbook_of(scenario)) == scenario
    assert read_scenario(zipped(csv_files_of(scenario))) == scenario


def starter_with(**sheets):
    """Return the starter example as zipped CSV files, with some of them replaced."""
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
    scenario = read_scenario(starter_with(Stations=stations, Trains=trains.encode(), Stops=b"Train,Station"))
    first_stations = [(station.id, station.name, station.km) for station in scenario.stations[:2]]
    assert first_stations == [("A", "Куп’янськ", 0), ("B", "Ізюм", 11.5)]
    assert scenario.trains[0].route == tuple("ABCD")
    assert scenario.trains[0].anchor.time == 90_600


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
        read_scenario(starter_with(**sheets))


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


def test_commands_take_a_workbook_and_write_the_working_timetable(command, tmp_path):
    for arguments in (
        "export template -o line.xlsx",
        "export csv line.xlsx -o sheets",
        "import csv sheets -o line.yaml",
        "plan line.xlsx -o plan.json --method priority",
        "export working line.xlsx plan.json -o working.xlsx",
        "export working line.xlsx plan.json -o working.pdf",
    ):
        result = command(*arguments.split())
        assert result.returncode == 0, result.stderr
    assert nytka.load(tmp_path / "line.yaml") == example("starter")
    book = openpyxl.load_workbook(tmp_path / "working.xlsx")
    stations_of_101 = [station for train_id, _, _, station, *_ in book["By train"].values if train_id == "101"]
    assert stations_of_101 == ["Ash", "Birch", "Cedar", "Dale"]
    trains_at_birch = [train_id for station, train_id, *_ in book["By station"].values if station == "Birch"]
    assert sorted(trains_at_birch) == ["101", "102", "2001", "2002"]
    assert (tmp_path / "working.pdf").read_bytes().startswith(b"%PDF")
