"""TAF TSI messages as a carrier writes and reads them."""

import re
from uuid import uuid4

from lxml import etree

from nytka.formats.taf.example import REQUEST
from nytka.formats.taf.values import TYPES

SECTION = """<AffectedSection>
<StartOfSection><CountryCodeISO>ZZ</CountryCodeISO><LocationPrimaryCode>1</LocationPrimaryCode></StartOfSection>
<EndOfSection><CountryCodeISO>ZZ</CountryCodeISO><LocationPrimaryCode>4</LocationPrimaryCode></EndOfSection>
{}</AffectedSection>""".format(re.search("<PlannedCalendar>.*?</PlannedCalendar>", REQUEST, re.DOTALL)[0])


def sequel(kind, rest=""):
    """A later message about the example's request."""
    head = REQUEST.partition("<TypeOfRequest>")[0].replace("PathRequestMessage", kind).replace("2006", str(TYPES[kind]))
    return f"{head.replace('first', str(uuid4()))}{rest}</{kind}>"


def texts(message, name):
    return [own.text for own in etree.fromstring(message).iter(f"{{*}}{name}")]


def kind_of(message):
    return etree.QName(etree.fromstring(message)).localname
