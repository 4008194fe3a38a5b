"""Routes for carriers and their keys."""

from datetime import datetime
from functools import partial

from fastapi import APIRouter
from pydantic import Field

from nytka.errors import InputError, InputIssue
from nytka.messages import message
from nytka.model.validation import limits
from nytka.model.values import Id, Value
from nytka_gateway import keys, repository, tables
from nytka_gateway.api.common import Context
from nytka_platform.http.auth import Admin, Anyone, Planner, Principal, UserRole, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import ResponseModel, example

router = APIRouter(prefix="/v1", tags=["Accounts"])


class CarrierCreate(Value):
    """A carrier, as an admin enters it."""

    name: Id
    classes: tuple[Id, ...] | None = Field(default=None, max_length=limits.CLASSES)
    """The only classes of train that it may ask for; any, if absent."""


class CarrierView(ResponseModel):
    """A carrier: a railway undertaking that asks for paths."""

    id: str
    name: str
    classes: list[str] | None


class NewCarrier(CarrierView):
    """A carrier that has just been entered, with its first key."""

    key: str
    """Its first key, which is shown only now."""
    key_id: str


class KeyCreate(Value):
    """The holder of a new key."""

    name: Id
    """The name that the audit log and the histories will show."""
    role: UserRole
    carrier: Id | None = None
    """For a carrier's key, the carrier's id."""


class KeyView(ResponseModel):
    """Whose a key is, and whether it still works."""

    id: str
    name: str
    role: UserRole
    carrier: str | None
    created_at: datetime
    revoked_at: datetime | None


class NewKey(ResponseModel):
    """A key that has just been made."""

    id: str
    key: str
    """The key itself, which is shown only now."""


@router.get("/me")
async def who_am_i(caller: Anyone) -> Principal:
    """Show whose key or token this is."""
    return caller


@router.post("/carriers", status_code=201, openapi_extra=example({"name": "Illustrative Freight"}))
async def add_carrier(_: Admin, context: Context, body: CarrierCreate) -> NewCarrier:
    """Enter a carrier, and make its first key."""
    carrier = CarrierView.model_validate({"id": new_id(), **dict(body)})
    async with context.transaction() as transaction:
        await transaction.insert(tables.carriers, [dict(carrier)])
        issued = await keys.issue(transaction, body.name, "carrier", carrier.id)
    return NewCarrier(**dict(carrier), key=issued.key, key_id=issued.id)


@router.get("/carriers")
async def list_carriers(_: Planner, context: Context, paging: Pagination) -> Page[CarrierView]:
    """List the carriers, in the order in which they were entered."""
    view = partial(CarrierView.model_validate, from_attributes=True)
    return await paging.of_rows(context.database, tables.carriers.select(), tables.carriers.c.id, view)


@router.put("/carriers/{carrier}", openapi_extra=example({"name": "Illustrative Freight", "classes": ["freight"]}))
async def change_carrier(_: Admin, context: Context, carrier: str, body: CarrierCreate) -> CarrierView:
    """Rename a carrier, or set the classes that it may ask for."""
    async with context.transaction() as transaction:
        await repository.update_carrier(transaction, carrier, dict(body))
    return CarrierView.model_validate({"id": carrier, **dict(body)})


@router.post("/keys", status_code=201, openapi_extra=example({"name": "Planning office", "role": "planner"}))
async def issue_key(_: Admin, context: Context, body: KeyCreate) -> NewKey:
    """Make a key for an admin, a planner or a carrier."""
    is_for_carrier, names_carrier = body.role == "carrier", body.carrier is not None
    if is_for_carrier != names_carrier:
        reason = message("account.key_carrier_mismatch", "a carrier's key names its carrier, and no other key does.")
        raise InputError([InputIssue(("carrier",), reason)])
    async with context.transaction() as transaction:
        if body.carrier:
            await repository.require_carrier(transaction, body.carrier)
        issued = await keys.issue(transaction, body.name, body.role, body.carrier)
    return NewKey(id=issued.id, key=issued.key)


@router.get("/keys")
async def list_keys(_: Admin, context: Context, paging: Pagination) -> Page[KeyView]:
    """List whose keys there are. The keys themselves are not stored."""
    view = partial(KeyView.model_validate, from_attributes=True)
    return await paging.of_rows(context.database, tables.keys.select(), tables.keys.c.id, view)


@router.delete("/keys/{key}")
async def revoke_key(admin: Admin, context: Context, key: str) -> KeyView:
    """Revoke a key. It stops working at once, on every replica."""
    if key == admin.id:
        detail = message(
            "account.revoking_own_key",
            "This is the key that you are using. Make another, and revoke this one with that.",
        )
        raise ProblemError(409, detail)
    async with context.transaction() as transaction:
        row = await keys.revoke(transaction, key)
    if row is None:
        raise not_found(message("account.key", "key"))
    return KeyView.model_validate(row, from_attributes=True)
