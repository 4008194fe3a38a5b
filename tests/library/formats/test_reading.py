"""Loading, validating and saving scenarios and timetables as JSON and YAML."""

import json

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nytka
from nytka.errors import InputError, Notice
from nytka.examples import commented_text, example
from nytka.formats import parse_scenario
from nytka.formats.files import as_plain
from nytka.formats.schema import json_schema
from nytka.messages import nouns
from nytka.messages.translation import translate
from nytka.model import Scenario, Timetable
from nytka.model.validation import limits
from tests.support.builders import fixed, line, plain_line, train
from tests.support.locations import ROOT, STORED
from tests.support.random_cases import random_scenario

STARTER = commented_text("starter")
SCHEMAS = ROOT / "schemas"
# The record of the Python API is kept in the same folder, but is not a file that users load.
STORED_FILES = sorted(set(STORED.glob("*.json")) - set(STORED.glob("python-api-*.json")))


@pytest.fixture
def read(tmp_path):
    """Return a function that writes content to a file, and loads it."""

    def read(content, name="line.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return nytka.load(tmp_path / name)

    return read


def issues_from(load, *arguments):
    """Return the text of each issue in the InputError that a call must raise."""
    with pytest.raises(InputError) as caught:
        load(*arguments)
    return [str(issue) for issue in caught.value.mistakes]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_unicode_is_read_however_it_was_saved(read, encoding, newline):
    text = STARTER.replace("Birch", "Куп’янськ").replace("\n", newline)
    assert read(text.encode(encoding)).station["B"].name == "Куп’янськ"


def test_windows_1251_is_read_with_a_notice(read):
    with pytest.warns(Notice, match="Windows-1251"):
        scenario = read(STARTER.replace("Birch", "Ков’яги-Південні").encode("cp1251"))
    assert scenario.station["B"].name == "Ков’яги-Південні"


@pytest.mark.parametrize(("name", "encoding"), [("Lillestrøm", "cp1252"), ("Основа", "koi8-u"), ("Основа", "cp866")])
def test_another_code_page_is_refused_not_misread(read, name, encoding):
    (issue,) = issues_from(read, STARTER.replace("Birch", name).encode(encoding))
    assert issue.startswith("line 12: this is not UTF-8")


def test_yaml_keeps_what_was_typed(read):
    scenario = read(STARTER.replace("id: 101", "id: 0012").replace("id: 102", "id: NO").replace("id: 2001", "id: 1.10"))
    assert list(scenario.train) == ["0012", "NO", "1.10", "2002"]
    assert scenario.trains[0].anchor.time == 29_700
    assert scenario.closures[0].from_ == 36_000
    assert scenario.trains[3].days == "135"


def test_yaml_merges_and_aliases_work(read):
    scenario = read(
        STARTER.replace("  - id: 2002\n", "  - &base\n    id: 2002\n").replace(
            "closures:", "  - {<<: *base, id: 2004}\nclosures:"
        )
    )
    assert scenario.train["2004"].anchor == scenario.train["2002"].anchor


def test_json_may_have_numbers_for_ids_and_days_and_null_for_absent(read):
    plain = plain_line("AB", train(7, "AB", "08:15", days=135, stops=None, deadline=None), resolution=None)
    scenario = read(json.dumps(plain), "line.json")
    assert scenario.trains[0].id == "7"
    assert scenario.trains[0].days == "135"
    assert scenario.resolution == 60


def test_running_times_for_an_unused_class_are_kept_but_a_misspelt_class_is_a_mistake():
    times = {"forward": [600, 0, 0]}
    assert "tram" in line("AB", segments={"run": {"tram": times}}).segments[0].run
    (issue,) = issues_from(parse_scenario, plain_line("AB", segments={"run": {"anny": times}}))
    assert "Did you mean 'any'?" in issue


def test_only_a_null_stretch_means_no_limit():
    assert line("AB").classes["any"].stretch(600) == 0
    assert line("AB", rates={"max_stretch_pct": None}).classes["any"].stretch(600) is None


def test_all_mistakes_come_at_once_with_places_and_cures(read):
    text = STARTER.replace("    headway: 2m", "    headwey: 2m").replace("time: 08:15", "time: 8.15")
    text = text.replace("route: [A, B, C, D]\n    stops", "route: [A, C, D]\n    stops").replace(
        "[B, C], from", "[B, c], from"
    )
    assert issues_from(read, text.replace("    days: 135", "    days: 135\n    days: 135")) == [
        "line 28: segments[0].headwey (segment A-B): there is no field 'headwey'. Did you mean 'headway'?",
        "line 45: trains[0].route[1] (train 101): no segment joins 'A' and 'C'. "
        "List the stations between them too, or add the segment.",
        "line 47: trains[0].anchor.time (train 101): '8.15' is not a time. "
        'Write whole seconds, "08:15", "25:40:30" or "2m".',
        "line 63: trains[3].days: this field is given twice. Keep one.",
        "line 67: closures[0].segment[1]: there is no station 'c'. Did you mean 'C'?",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stops": {"B": {"mn": 60}}}, "Did you mean 'min'?"),
        ({"stops": {"B": {"min": 120, "max": 60}}}, "more than max"),
        ({"stops": {"B": {"yard": True}}}, "only an end"),
        ({"stops": {"D": {}}}, "no station 'D'"),
        ({"class": "ani"}, "Did you mean 'any'?"),
        ({"route": ["A", "B", "A"]}, "only once"),
        ({"anchor": None}, "Give it an anchor"),
        ({"run": [[600, 0, 0]]}, "1 running times for 2 segments"),
        ({"run": [[600, 0, 0], [600]]}, "[pure running time, start supplement, stop supplement]"),
        ({"pinned": {"A": {"track": "9"}}}, "no track '9'"),
        ({"pinned": {"A": {"line": 2}}}, "not open"),
        ({"days": "8"}, "weekdays"),
        ({"dates": ["2027-01-01"]}, "outside the period"),
        ({"dates": ["03/04/2026"]}, "YYYY-MM-DD"),
        ({"days": 1, "dates": ["2026-03-04"]}, "both days and dates"),
        ({"replaces": "b"}, "no train 'b'"),
        ({"length_m": True}, "not a number"),
        ({"id": "a\x1b[2J"}, "control character"),
        ({"windows": {"B": {"arrival": ["23:00", "01:00"]}}}, "24:30"),
    ],
)
def test_a_mistake_in_a_train_is_told_once(changes, words):
    plain = plain_line("ABC", train("a", "ABC", "08:00") | changes, period=["2026-01-01", "2026-12-31"])
    (issue,) = issues_from(parse_scenario, plain)
    assert issue.startswith("trains[0]")
    assert words in issue


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("", "a.json", "empty"),
        ('{"a": 1,\n}', "a.json", "line 2: this is not valid JSON"),
        ("[" * 100_000, "a.json", "nested"),
        ("[" * 100_000, "a.yaml", "nest"),
        ("a:\n\tb: 1", "a.yaml", "line 2: this is not valid YAML"),
        ("a: 1\n---\nb: 2", "a.yaml", "second YAML document"),
        ("// a note\n{}", "a.json", "for comments, use a .yaml file"),
        ("just words", "a.txt", "not a scenario"),
        ('{"format": "nytka-scenario/2"}', "a.json", "Upgrade"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "a.yaml", "aliases"),
        (json.dumps({"trains": [0] * (limits.TRAINS + 1)}), "a.json", "past the limit of 200,000"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_read_gets_one_clear_message(read, content, name, words):
    (issue,) = issues_from(read, content, name)
    assert words in issue


def places_in(value, place=()):
    """Yield the place of a value, and those of all the values inside it."""
    yield place
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places_in(value[key], (*place, key))


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "A", "t0", "08:15", "2026-03-04"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "A", "min"]), inner, max_size=2),
    max_leaves=4,
)


@pytest.mark.filterwarnings("ignore::nytka.errors.Notice")
@settings(max_examples=1500)
@given(st.integers(0, 30), st.data(), JUNK)
def test_any_value_anywhere_is_refused_or_planned(seed, data, junk):
    plain = parent = as_plain(random_scenario(seed))
    *parent_keys, key = data.draw(st.sampled_from(list(places_in(plain))[1:]))
    for step in parent_keys:
        parent = parent[step]
    parent[key] = junk
    try:
        scenario = parse_scenario(plain)
    except InputError as error:
        refusal = str(error)
    else:
        refusal = None
        assert nytka.check(scenario, nytka.plan(scenario, iterations=20)).valid
    assert refusal is None or refusal.endswith((".", "?"))


def test_times_are_rounded_up_to_the_resolution_with_a_notice():
    with pytest.warns(Notice, match="running time of any on A-B, 601 s to 660 s"):
        scenario = line("AB", train("a", "AB", 0, stops={"B": {"min": 90, "max": 90}}), run=(601, 30, 0))
    assert scenario.run_times(scenario.trains[0], 0) == (660, 60, 0)
    assert scenario.trains[0].stops["B"].min == 120
    assert scenario.trains[0].stops["B"].max == 120


@pytest.mark.parametrize("name", ["copy.json", pytest.param("copy.yaml", marks=pytest.mark.thorough)])
def test_what_is_saved_loads_unchanged_and_fits_the_schema(tmp_path, name):
    tricky = line("AB", fixed("null", "AB", "08:00 08:10"), fixed("<<", "AB", "09:00 09:10"), name="~")
    for scenario in (tricky, example("starter"), *map(random_scenario, range(20))):
        for value, kind in ((scenario, "scenario"), (nytka.plan(scenario, method="priority"), "timetable")):
            nytka.save(value, tmp_path / name)
            assert nytka.load(tmp_path / name) == value
            jsonschema.validate(as_plain(value), json.loads((SCHEMAS / f"{kind}.schema.json").read_text()))


@pytest.mark.parametrize("name", ["copy.json", "copy.yaml", "copy.xlsx"])
def test_a_message_is_saved_as_plain_text(tmp_path, name):
    scenario = Scenario.model_construct(**dict(example("starter")) | {"notes": (nouns.STATION,)})
    nytka.save(scenario, tmp_path / name)
    assert nytka.load(tmp_path / name).notes == ("station",)


@pytest.mark.parametrize(
    ("changes", "ukrainian"),
    [
        ({"extra_stops": "maybe"}, "trains[0].extra_stops (поїзд a): знайдено 'maybe'. Запишіть true або false."),
        (
            {"anchor": {"station": "A", "time": 0, "earliest": 0, "latest": 0, "event": "x"}},
            "trains[0].anchor.event (поїзд a): значення 'x' не дозволене. Запишіть 'arrival' або 'departure'.",
        ),
    ],
    ids=["type", "choices"],
)
def test_pydantics_errors_can_be_translated(changes, ukrainian):
    with pytest.raises(InputError) as caught:
        parse_scenario(plain_line("AB", train("a", "AB", "08:00") | changes))
    assert translate(caught.value.describe(), "uk") == ukrainian


@pytest.mark.parametrize("model", [Scenario, Timetable])
def test_the_schemas_have_not_drifted(model):
    stored = json.loads((SCHEMAS / f"{model.__name__.lower()}.schema.json").read_text())
    assert stored == json_schema(model), "run `make schemas`"


@pytest.mark.parametrize("file", STORED_FILES, ids=lambda file: file.name)
def test_files_of_each_released_format_still_open_whole(file):
    for same in (file, *file.parent.glob(f"{file.stem}.xlsx")):
        assert as_plain(nytka.load(same)) == json.loads(file.read_text(encoding="utf-8"))
