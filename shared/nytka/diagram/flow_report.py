"""The report of a flow calculation, as a workbook with a picture."""

from nytka.diagram.flows import flow_picture
from nytka.diagram.render import picture_of
from nytka.flows.results import Calculation
from nytka.formats.flows.tables import FlowTables
from nytka.formats.tabular.spreadsheets import Table, as_workbook


def report_workbook(calculation: Calculation, region: str | None = None) -> bytes:
    """Return an Excel workbook of the tables and the map of the flows, for one region or the whole network."""
    picture = Table("Picture", ["The flows"], [], picture=picture_of([flow_picture(calculation, region)], "png"))
    return as_workbook([*FlowTables(calculation, region).all_tables(), picture])
