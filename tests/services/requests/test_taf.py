"""Requesting, booking and cancelling paths in TAF TSI messages."""

import pytest
from lxml import etree

from nytka.examples import example
from nytka.formats.files import as_plain
from nytka.formats.taf.example import REQUEST
from nytka.formats.taf.reader import load_schema
from tests.support.api_client import eventually
from tests.support.taf import SECTION, kind_of, sequel, texts

SCHEMA = "standards/taf-tsi/taf_cat_complete.xsd"

# The standard's values of TypeOfInformation.
OFFERED = "16"
REFUSED = "21"
BOOKED = "22"
WITHDRAWN = "29"
CANCELLED = "32"


class TafClient:
    """A new carrier that speaks TAF TSI, and checks every answer against the standard's schemas."""

    def __init__(self, site, timetable, schema):
        self.carrier = site.carrier()
        self._target = f"{timetable}/taf-tsi"
        self._schema = load_schema(schema)

    def send(self, message, status=200):
        """Post a message, and return the answer."""
        if status == 200:
            self._schema.assertValid(etree.fromstring(message))
        return self._checked(self.carrier.send("POST", self._target, content=message.encode()), status)

    def fetch(self, status=200):
        """Return the newest message about the example's request."""
        return self._checked(self.carrier.send("GET", f"{self._target}/000000003005-00-2032"), status)

    def wait_for(self, type_of_information):
        """Return the newest message as soon as it is of the given type."""

        def message_of_that_type():
            message = self.fetch()
            return message if texts(message, "TypeOfInformation") == [type_of_information] else None

        return eventually(message_of_that_type)

    def _checked(self, response, status):
        assert response.status_code == status, response.text
        self._schema.assertValid(etree.fromstring(response.content))
        return response.content


@pytest.fixture
def timetable(site):
    return site.load(as_plain(example("starter")))


def test_a_path_is_booked_and_cancelled_in_xml_alone(site, timetable, shared):
    client = TafClient(site, timetable, shared / SCHEMA)
    study = REQUEST.replace("<TypeOfRequest>2", "<TypeOfRequest>1")
    assert kind_of(client.send(study)) == "PathDetailsMessage"
    for _ in range(2):
        assert texts(client.send(REQUEST), "RelatedIdentifier") == ["first"]
    offer = client.wait_for(OFFERED)
    assert texts(offer, "Time") == ["21:30:00", "22:12:00"]
    assert texts(offer, "BitmapDays") == ["101"]
    other_carrier = TafClient(site, timetable, shared / SCHEMA)
    assert kind_of(other_carrier.fetch(404)) == "ErrorMessage"
    client.send(REQUEST.replace("first", "second"), 409)

    client.send(sequel("PathConfirmedMessage"))
    client.wait_for(BOOKED)
    assert [request["state"] for request in client.carrier.listed("requests")] == ["booked"]

    client.send(sequel("PathCanceledMessage", SECTION.replace(">101<", ">100<")), 422)
    client.send(sequel("PathCanceledMessage", SECTION))
    assert kind_of(client.wait_for(CANCELLED)) == "PathNotAvailableMessage"
    eventually(lambda: "3005" not in site.paths(timetable))


def test_an_offer_is_turned_down_and_a_request_is_refused_in_xml(site, timetable, shared):
    client = TafClient(site, timetable, shared / SCHEMA)
    assert "not sound XML" in texts(client.send("<a", 422), "FreeTextField")[0]
    client.send(REQUEST)
    client.wait_for(OFFERED)
    client.send(sequel("PathDetailsRefusedMessage"))
    client.wait_for(WITHDRAWN)
    eventually(lambda: "3005" not in site.paths(timetable))

    site.close(timetable, {"segment": ["A", "B"], "from": "13:00", "to": "29:00"})
    client.send(REQUEST.replace("first", "second"))
    assert "clos" in " ".join(texts(client.wait_for(REFUSED), "FreeTextField"))


def test_the_operators_schemas_are_applied(start, shared):
    site = start({"NYTKA_TAF_SCHEMA": str(shared / SCHEMA)})
    client = TafClient(site, site.load(as_plain(example("starter"))), shared / SCHEMA)
    assert "Nome" in texts(client.send(REQUEST.replace("Name>", "Nome>"), 422), "FreeTextField")[0]
    assert kind_of(client.send(REQUEST)) == "ReceiptConfirmationMessage"
