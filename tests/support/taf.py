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
    """Return a later message of the given type about the example's request."""
    head = REQUEST.partition("<TypeOfRequest>")[0].replace("PathRequestMessage", kind).replace("2006", str(TYPES[kind]))
    return f"{head.replace('first', str(uuid4()))}{rest}</{kind}>"


def texts(message, name):
    """Return the text of every element with that name."""
    return [element.text for element in etree.fromstring(message).iter(f"{{*}}{name}")]


def kind_of(message):
    """Return the name of the message's root element."""
    return etree.QName(etree.fromstring(message)).localname
