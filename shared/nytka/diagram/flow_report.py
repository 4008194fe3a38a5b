"""A calculation's workbook: its tables, and a picture of the flows."""

from nytka.diagram.flows import flow_picture
from nytka.diagram.render import picture_of
from nytka.flows.results import Calculation
from nytka.formats.flows.tables import Tables
from nytka.formats.tabular.spreadsheets import Table, as_workbook


def report_workbook(found: Calculation, region: str | None = None) -> bytes:
    picture = Table("Picture", ["The flows"], [], picture=picture_of([flow_picture(found, region)], "png"))
    return as_workbook([*Tables(found, region).everything(), picture])
