"""Other formats, through the gateway."""

import pytest
from lxml import etree

from nytka.examples import example
from nytka.formats.files import as_plain, read_scenario
from nytka.formats.taf.example import REQUEST
from nytka.formats.taf.reader import load_schema
from tests.library.formats.test_gtfs import feed
from tests.support.api_client import eventually
from tests.support.taf import SECTION, kind_of, sequel, texts

SCHEMA = "standards/taf-tsi/taf_cat_complete.xsd"


def test_a_feed_becomes_a_timetable_and_goes_out_again(site):
    source = feed(x="A 08:00, B 08:10 08:16, C 08:26", y="C 08:03, B 08:13, A 08:23")
    scenario = site.planner.post("imports/gtfs?from=A&to=cedar&date=2026-03-04", content=source)["scenario"]
    timetable = site.load(scenario)

    def export(form):
        return site.planner.send("GET", f"{timetable}/exports/{form}").raise_for_status().content

    assert (
        read_scenario(export("scenario.xlsx")) == read_scenario(export("scenario-csv.zip")) == site.files(timetable)[0]
    )
    again = site.planner.post("timetables?time_limit=0", content=export("scenario.xlsx"), status=202)
    site.settled(f"timetables/{again['id']}")
    assert site.paths(f"timetables/{again['id']}") == site.paths(timetable)
    back = site.planner.post("imports/gtfs?from=A&to=C&date=2026-03-04", content=export("gtfs.zip?first=2026-03-04"))
    assert back["scenario"]["trains"] == scenario["trains"]
    assert b"x,passenger,2,B,Birch,08:10,08:16" in export("paths.csv")
    assert (
        "not a GTFS feed"
        in site.planner.post("imports/gtfs?from=A&to=C&date=2026-03-04", content=b"x", status=422)["detail"]
    )


class Dossier:
    """Every answer is held against the schemas."""

    def __init__(self, site, timetable, schema):
        self.carrier, self.target, self.schema = site.carrier(), f"{timetable}/taf-tsi", load_schema(schema)

    def _valid(self, answer, status):
        assert answer.status_code == status, answer.text
        self.schema.assertValid(etree.fromstring(answer.content))
        return answer.content

    def send(self, message, status=200):
        if status == 200:
            self.schema.assertValid(etree.fromstring(message))
        return self._valid(self.carrier.send("POST", self.target, content=message.encode()), status)

    def fetch(self, status=200):
        return self._valid(self.carrier.send("GET", f"{self.target}/000000003005-00-2032"), status)

    def awaits(self, stage):
        return eventually(lambda: texts(own := self.fetch(), "TypeOfInformation") == [str(stage)] and own)


@pytest.fixture
def timetable(site):
    return site.load(as_plain(example("starter")))


def test_a_path_is_booked_and_cancelled_in_xml_alone(site, timetable, shared):
    dossier = Dossier(site, timetable, shared / SCHEMA)
    assert kind_of(dossier.send(REQUEST.replace("<TypeOfRequest>2", "<TypeOfRequest>1"))) == "PathDetailsMessage"
    for _ in range(2):
        assert texts(dossier.send(REQUEST), "RelatedIdentifier") == ["first"]
    offer = dossier.awaits(16)
    assert (texts(offer, "Time"), texts(offer, "BitmapDays")) == (["21:30:00", "22:12:00"], ["101"])
    assert kind_of(Dossier(site, timetable, shared / SCHEMA).fetch(404)) == "ErrorMessage"
    dossier.send(REQUEST.replace("first", "second"), 409)
    dossier.send(sequel("PathConfirmedMessage"))
    dossier.awaits(22)
    assert [own["state"] for own in dossier.carrier.listed("requests")] == ["booked"]
    dossier.send(sequel("PathCanceledMessage", SECTION.replace(">101<", ">100<")), 422)
    dossier.send(sequel("PathCanceledMessage", SECTION))
    assert kind_of(dossier.awaits(32)) == "PathNotAvailableMessage"
    eventually(lambda: "3005" not in site.paths(timetable))


def test_an_offer_is_turned_down_and_a_request_is_refused_in_xml(site, timetable, shared):
    dossier = Dossier(site, timetable, shared / SCHEMA)
    assert "not sound XML" in texts(dossier.send("<a", 422), "FreeTextField")[0]
    dossier.send(REQUEST)
    dossier.awaits(16)
    dossier.send(sequel("PathDetailsRefusedMessage"))
    dossier.awaits(29)
    eventually(lambda: "3005" not in site.paths(timetable))
    site.close(timetable, {"segment": ["A", "B"], "from": "13:00", "to": "29:00"})
    dossier.send(REQUEST.replace("first", "second"))
    assert "clos" in " ".join(texts(dossier.awaits(21), "FreeTextField"))


def test_the_operators_schemas_are_applied(start, shared):
    site = start({"NYTKA_TAF_SCHEMA": str(shared / SCHEMA)})
    dossier = Dossier(site, site.load(as_plain(example("starter"))), shared / SCHEMA)
    assert "Nome" in texts(dossier.send(REQUEST.replace("Name>", "Nome>"), 422), "FreeTextField")[0]
    assert kind_of(dossier.send(REQUEST)) == "ReceiptConfirmationMessage"
