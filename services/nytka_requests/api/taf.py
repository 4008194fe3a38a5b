"""The same life cycle in TAF TSI messages."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from starlette.responses import Response

from nytka.errors import InputError
from nytka.formats.taf import writer
from nytka.formats.taf.example import REQUEST
from nytka.formats.taf.reader import TafMessage, load_schema
from nytka.formats.taf.values import Header
from nytka.model import Scenario, Train
from nytka.model.operating_days import operating_dates
from nytka.revisions.allocation import PathAllocation
from nytka_platform.http.auth import Carrier, Principal
from nytka_platform.http.problems import ProblemError, UnavailableError, not_found
from nytka_platform.http.schemas import REPEATABLE, TimetableId
from nytka_platform.service import get_context
from nytka_requests import commands, repository
from nytka_requests.context import RequestsContext
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.tables import requests

router = APIRouter(prefix="/v1/timetables/{timetable}/taf-tsi", tags=["TAF TSI"])

Context = Annotated[RequestsContext, Depends(get_context)]

_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/xml": {"schema": {"type": "string"}, "example": REQUEST}},
    }
}
_STAGES = {"offered": writer.OFFERED, "booked": writer.BOOKED, "refused": writer.NO_PATH}


class Xml(Response):
    media_type = "application/xml"


def _failure(to: Header | None, error: InputError | ProblemError) -> Xml:
    if isinstance(error, UnavailableError):
        raise error
    status, texts = (
        (error.status, [error.detail]) if isinstance(error, ProblemError) else (422, list(map(str, error.mistakes)))
    )
    return Xml(writer.error(to, status, texts), status)


async def _dossier(here: RequestsContext, carrier: Principal, timetable: str, reference: str) -> list[StoredRequest]:
    """The carrier's requests under that reference, the newest first."""
    query = repository.visible_to(carrier).where(requests.c.timetable == timetable, requests.c.reference == reference)
    return [
        repository.record_of(row) for row in await here.database.rows(query.order_by(requests.c.id.desc()).limit(100))
    ]


@router.post("", response_class=Xml, openapi_extra=_BODY | REPEATABLE)
async def send_taf_message(carrier: Carrier, here: Context, timetable: TimetableId, request: Request) -> Xml:
    """Ask for a path, or confirm, refuse or cancel it. The answer is a receipt, a study's result or an error."""
    header = None
    try:
        message = TafMessage(await request.body())
        header = message.header
        if here.settings.taf_schema:
            message.validate(load_schema(here.settings.taf_schema))
        return Xml(await _act(here, carrier, timetable, message))
    except (InputError, ProblemError) as error:
        return _failure(header, error)


async def _act(here: RequestsContext, carrier: Principal, timetable: str, message: TafMessage) -> bytes:
    network, header = (await here.network(timetable))[1], message.header
    records = await _dossier(here, carrier, timetable, message.reference())
    held = next((own for own in reversed(records) if own.alive), None)
    if message.kind == "PathRequestMessage" and message.status != "3":
        asked, key = message.request(network, here.zone_of(network)), f"taf {header.id}"
        if message.purpose == "1":
            return _answer(
                header,
                network,
                asked.train(network),
                await commands.what_if(here, carrier, timetable, asked),
                writer.STUDIED,
                0,
            )
        if repeated := next((own for own in records if own.taf and own.taf.id == header.id), None):
            held = next((own for own in records if own.id == repeated.alters), None)
        elif held and message.purpose != "3" and message.status != "2":
            raise ProblemError(409, "A request with this identifier is open. To change it, send TypeOfRequest 3.")
        await (
            commands.alter(here, carrier, held.id, asked, key, header)
            if held
            else commands.file(here, carrier, timetable, asked, key, taf=header)
        )
    elif not records:
        raise not_found("path request")
    elif message.kind == "PathConfirmedMessage":
        await commands.accept(here, carrier, records[0].id)
    elif message.kind == "PathDetailsRefusedMessage":
        if records[0].state == "booked":
            raise ProblemError(409, "The path is booked. To give it back, send a PathCanceledMessage.")
        await commands.withdraw(here, carrier, records[0].id)
    elif held and held.train:
        _require_whole(held.train, message.affected(network, here.zone_of(network)))
        await commands.withdraw(here, carrier, held.id)
    return writer.receipt(header)


def _require_whole(train: Train, affected: list[tuple[str, str, list[date]]]) -> None:
    whole = {
        day
        for origin, target, dates in affected
        if (origin, target) == (train.route[0], train.route[-1])
        for day in dates
    }
    if affected and not whole >= set(train.dates or ()):
        raise ProblemError(
            422, "Only a whole path can be cancelled, on all its dates. For a part, ask for a modification."
        )


def _answer(to: Header, network: Scenario, train: Train, standing: PathAllocation, stage: int, variant: int) -> bytes:
    dates, path, reason = set(operating_dates(train, train.dates or (), network.period)), standing.path, standing.reason
    parts = [
        set(operating_dates(train.model_copy(update={"days": own.days, "dates": own.dates}), dates, network.period))
        for own in standing.variants
    ]
    if variant > len(parts):
        raise not_found("variant")
    if variant:
        dates, path, reason = (
            parts[variant - 1],
            standing.variants[variant - 1].path,
            standing.variants[variant - 1].reason,
        )
    else:
        dates = dates.difference(*parts) or dates
    if path is None:
        return writer.not_available(
            to, network, train.route, dates, writer.NO_PATH if stage in _STAGES.values() else stage, reason
        )
    more = f"On its other dates it runs differently: fetch variants 1 to {len(parts)}." if parts and not variant else ""
    return writer.path_details(to, network, path, dates, stage, f"{more} {reason or ''}".strip())


@router.get("/{reference}", response_class=Xml)
async def fetch_taf_answer(
    carrier: Carrier,
    here: Context,
    timetable: TimetableId,
    reference: str,
    variant: Annotated[int, Query(ge=0, le=100_000, description="For dates on which the train runs differently.")] = 0,
) -> Xml:
    """The request's state as a PathDetailsMessage or a PathNotAvailableMessage; until it has one, its receipt again.

    The reference is its identifier's Core, Variant and TimetableYear, with hyphens between.
    """
    header = None
    try:
        if not (records := await _dossier(here, carrier, timetable, reference)):
            raise not_found("path request")
        # An alteration that was turned down leaves the old path as what there is to tell.
        record = next((own for own in records if own.alive or own.state == "refused"), records[0])
        assert record.taf is not None
        assert record.train is not None
        if (header := record.taf) and record.state == "received":
            return Xml(writer.receipt(header))
        stage = _STAGES.get(record.state, writer.CANCELLED if record.took_over else writer.WITHDRAWN)
        standing = PathAllocation(path=record.path, variants=record.variants, reason=record.reason)
        network = (
            await here.networks.get(timetable, record.network)
            if record.path is None
            else (await here.network(timetable, afresh=True))[1]
        )
        return Xml(_answer(header, network, record.train, standing, stage, variant))
    except (InputError, ProblemError) as error:
        return _failure(header, error)
