"""Routes for the life cycle of a request in TAF TSI messages, the European XML format for requesting paths."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from nytka.errors import InputError
from nytka.formats.taf import writer
from nytka.formats.taf.example import REQUEST
from nytka.formats.taf.reader import TafMessage, load_schema
from nytka.formats.taf.values import Header
from nytka.formats.taf.variants import cancels_whole_path, dated_paths
from nytka.messages import message
from nytka.model import Scenario, Train
from nytka.revisions.allocation import PathAllocation
from nytka_platform.http.auth import Carrier, Principal
from nytka_platform.http.problems import ProblemError, UnavailableError, not_found
from nytka_platform.http.schemas import REPEATABLE, TimetableId
from nytka_requests import commands, repository
from nytka_requests.context import Context, RequestsContext
from nytka_requests.lifecycle import StoredRequest

router = APIRouter(prefix="/v1/timetables/{timetable}/taf-tsi", tags=["TAF TSI"])

_XML_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/xml": {"schema": {"type": "string"}, "example": REQUEST}},
    }
}
_PATH_REQUEST_NOUN = message("noun.path_request", "path request")

# The standard's codes for MessageStatus and TypeOfRequest.
_STATUS_MODIFICATION = "2"
_STATUS_DELETION = "3"
_PURPOSE_STUDY = "1"
_PURPOSE_MODIFICATION = "3"

# The standard's TypeOfInformation for each state in which a request has been answered and has not ended.
_INFORMATION_TYPES = {"offered": writer.OFFERED, "booked": writer.BOOKED, "refused": writer.NO_PATH}


class XmlResponse(Response):
    """A response whose body is a TAF TSI message."""

    media_type = "application/xml"


@router.post("", response_class=XmlResponse, openapi_extra=_XML_BODY | REPEATABLE)
async def send_taf_message(carrier: Carrier, context: Context, timetable: TimetableId, request: Request) -> XmlResponse:
    """Ask for a path, or confirm, refuse or cancel it. The answer is a receipt, a study's result or an error."""
    header = None
    try:
        taf_message = TafMessage(await request.body())
        header = taf_message.header
        if context.settings.taf_schema:
            taf_message.validate(load_schema(context.settings.taf_schema))
        return XmlResponse(await _handle_message(context, carrier, timetable, taf_message))
    except (InputError, ProblemError) as error:
        return _error_response(header, error)


@router.get("/{reference}", response_class=XmlResponse)
async def fetch_taf_answer(
    carrier: Carrier,
    context: Context,
    timetable: TimetableId,
    reference: str,
    variant: Annotated[int, Query(ge=0, le=100_000, description="For dates on which the train runs differently.")] = 0,
) -> XmlResponse:
    """Get a request's answer as a PathDetailsMessage or a PathNotAvailableMessage, or its receipt until it has one.

    The reference is its identifier's Core, Variant and TimetableYear, with hyphens between.
    """
    header = None
    try:
        requests = await repository.by_reference(context.database, carrier, timetable, reference)
        if not requests:
            raise not_found(_PATH_REQUEST_NOUN)
        # If the carrier has turned an alteration down, the answer is about the old path.
        current = next((request for request in requests if request.is_live or request.state == "refused"), requests[0])
        header = current.taf
        return XmlResponse(await _status_message(context, current, variant))
    except (InputError, ProblemError) as error:
        return _error_response(header, error)


async def _handle_message(
    context: RequestsContext, carrier: Principal, timetable: str, taf_message: TafMessage
) -> bytes:
    """Do what a carrier's message asks, and return the reply."""
    header = taf_message.header
    _, network = await context.newest_network(timetable)
    requests = await repository.by_reference(context.database, carrier, timetable, taf_message.reference())
    if taf_message.kind == "PathRequestMessage" and taf_message.status != _STATUS_DELETION:
        path_request = taf_message.request(network, context.zone_of(network))
        if taf_message.purpose == _PURPOSE_STUDY:
            train = path_request.train(network)
            result = await commands.what_if(context, carrier, timetable, path_request)
            return _allocation_message(header, network, train, result, writer.STUDIED, variant=0)
        idempotency_key = f"taf {header.id}"
        if original := _request_to_alter(taf_message, requests):
            await commands.alter(context, carrier, original.id, path_request, idempotency_key, header)
        else:
            await commands.file_request(context, carrier, timetable, path_request, idempotency_key, taf=header)
    elif not requests:
        raise not_found(_PATH_REQUEST_NOUN)
    elif taf_message.kind == "PathConfirmedMessage":
        await commands.accept(context, carrier, requests[0].id)
    elif taf_message.kind == "PathDetailsRefusedMessage":
        await _turn_down(context, carrier, requests[0])
    elif open_request := _oldest_open(requests):
        await _cancel(context, carrier, open_request, taf_message, network)
    return writer.receipt(header)


def _oldest_open(requests: list[StoredRequest]) -> StoredRequest | None:
    """Return the oldest request that has not ended, which is the original if there is an open alteration too."""
    return next((request for request in reversed(requests) if request.is_live), None)


def _request_to_alter(taf_message: TafMessage, requests: list[StoredRequest]) -> StoredRequest | None:
    """Return the request that a PathRequestMessage alters, or None if it asks for a new path."""
    for filed in requests:
        if filed.taf and filed.taf.id == taf_message.header.id:
            # A repeated message must make the same call as before, so that its idempotency key matches.
            return next((request for request in requests if request.id == filed.alters), None)
    original = _oldest_open(requests)
    is_modification = taf_message.purpose == _PURPOSE_MODIFICATION or taf_message.status == _STATUS_MODIFICATION
    if original and not is_modification:
        detail = message(
            "taf.identifier_in_use", "A request with this identifier is open. To change it, send TypeOfRequest 3."
        )
        raise ProblemError(409, detail)
    return original


async def _turn_down(context: RequestsContext, carrier: Principal, request: StoredRequest) -> None:
    if request.state == "booked":
        detail = message("taf.refusing_booked_path", "The path is booked. To give it back, send a PathCanceledMessage.")
        raise ProblemError(409, detail)
    await commands.withdraw(context, carrier, request.id)


async def _cancel(
    context: RequestsContext, carrier: Principal, request: StoredRequest, taf_message: TafMessage, network: Scenario
) -> None:
    """Withdraw a request, or raise a 422 if the message cancels only a part of its path."""
    assert request.train is not None
    if not cancels_whole_path(request.train, taf_message.affected(network, context.zone_of(network))):
        detail = message(
            "taf.partial_cancellation",
            "Only a whole path can be cancelled, on all its dates. For a part, ask for a modification.",
        )
        raise ProblemError(422, detail)
    await commands.withdraw(context, carrier, request.id)


async def _status_message(context: RequestsContext, request: StoredRequest, variant: int) -> bytes:
    """Return the message that tells the state of a request which came by TAF TSI."""
    assert request.taf is not None
    assert request.train is not None
    if request.state == "received":
        return writer.receipt(request.taf)
    information_type = _INFORMATION_TYPES.get(
        request.state, writer.CANCELLED if request.took_over else writer.WITHDRAWN
    )
    if request.path is None:
        # The newest network may lack stations of a train that has no path.
        network = await context.networks.get(request.timetable, request.network)
    else:
        _, network = await context.newest_network(request.timetable, refresh=True)
    return _allocation_message(request.taf, network, request.train, request.allocation, information_type, variant)


def _allocation_message(
    reply_to: Header, network: Scenario, train: Train, allocation: PathAllocation, information_type: int, variant: int
) -> bytes:
    """Return the message for one of a train's paths, where variant 0 is that of its ordinary days."""
    paths = dated_paths(train, allocation, network.period)
    if variant >= len(paths):
        raise not_found(message("noun.variant", "variant"))
    dates, path, reason = paths[variant]
    if path is None:
        if information_type in _INFORMATION_TYPES.values():
            information_type = writer.NO_PATH
        return writer.not_available(reply_to, network, train.route, dates, information_type, reason)
    note = reason or ""
    if allocation.variants and variant == 0:
        note = f"On its other dates it runs differently: fetch variants 1 to {len(allocation.variants)}. {note}"
    return writer.path_details(reply_to, network, path, dates, information_type, note.strip())


def _error_response(reply_to: Header | None, error: InputError | ProblemError) -> XmlResponse:
    """Return an error as an ErrorMessage. One that may pass is raised again, so that the caller retries."""
    if isinstance(error, UnavailableError):
        raise error
    if isinstance(error, ProblemError):
        return XmlResponse(writer.error(reply_to, error.status, [error.detail]), error.status)
    return XmlResponse(writer.error(reply_to, 422, [str(issue) for issue in error.mistakes]), 422)
