"""Carriers and keys."""

from datetime import datetime
from functools import partial

from fastapi import APIRouter
from pydantic import Field

from nytka.errors import InputError, InputIssue
from nytka.model.validation import limits
from nytka.model.values import Id, Value
from nytka_gateway import keys, tables
from nytka_gateway.api.common import Context
from nytka_platform.http.auth import Admin, Anyone, Planner, Principal, UserRole, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import ResponseModel, example
from nytka_platform.messaging.envelope import now

router = APIRouter(prefix="/v1", tags=["Accounts"])


class CarrierCreate(Value):
    """A carrier, as an admin enters it."""

    name: Id
    classes: tuple[Id, ...] | None = Field(default=None, max_length=limits.CLASSES)
    """The only classes of train that it may ask for; any, if absent."""


class CarrierView(ResponseModel):
    id: str
    name: str
    classes: list[str] | None


class NewCarrier(CarrierView):
    key: str
    """Its first key, which is shown only now."""
    key_id: str


class KeyCreate(Value):
    """Whom a new key is for."""

    name: Id
    """As the audit log and the histories will show it."""
    role: UserRole
    carrier: Id | None = None
    """For a carrier's key, the carrier's id."""


class KeyView(ResponseModel):
    id: str
    name: str
    role: UserRole
    carrier: str | None
    created_at: datetime
    revoked_at: datetime | None


class NewKey(ResponseModel):
    id: str
    key: str
    """It is shown only now."""


@router.get("/me")
async def who_am_i(caller: Anyone) -> Principal:
    """Whose key or token this is."""
    return caller


@router.post("/carriers", status_code=201, openapi_extra=example({"name": "Illustrative Freight"}))
async def add_carrier(_: Admin, here: Context, terms: CarrierCreate) -> NewCarrier:
    """Enter a carrier, and make its first key."""
    carrier = CarrierView.model_validate({"id": new_id(), **dict(terms)})
    async with here.transaction() as transaction:
        await transaction.insert(tables.carriers, [dict(carrier)])
        key_id, key = await keys.issue(transaction, terms.name, "carrier", carrier.id)
    return NewCarrier(**dict(carrier), key=key, key_id=key_id)


@router.get("/carriers")
async def list_carriers(_: Planner, here: Context, paging: Pagination) -> Page[CarrierView]:
    """In the order in which they were entered."""
    view = partial(CarrierView.model_validate, from_attributes=True)
    return await paging.of_rows(here.database, tables.carriers.select(), tables.carriers.c.id, view)


@router.put("/carriers/{carrier}", openapi_extra=example({"name": "Illustrative Freight", "classes": ["freight"]}))
async def change_carrier(_: Admin, here: Context, carrier: str, terms: CarrierCreate) -> CarrierView:
    """Rename a carrier, or set the classes that it may ask for."""
    async with here.transaction() as transaction:
        if not (
            await transaction.execute(tables.carriers.update().where(tables.carriers.c.id == carrier), dict(terms))
        ).rowcount:
            raise not_found("carrier")
    return CarrierView.model_validate({"id": carrier, **dict(terms)})


@router.post("/keys", status_code=201, openapi_extra=example({"name": "Planning office", "role": "planner"}))
async def issue_key(_: Admin, here: Context, terms: KeyCreate) -> NewKey:
    """Make a key for an admin, a planner or a carrier."""
    if (terms.role == "carrier") != (terms.carrier is not None):
        raise InputError([InputIssue(("carrier",), "a carrier's key names its carrier, and no other key does.")])
    async with here.transaction() as transaction:
        if terms.carrier and not await transaction.row(
            tables.carriers.select().where(tables.carriers.c.id == terms.carrier)
        ):
            raise InputError(
                [InputIssue(("carrier",), "there is no such carrier. Give the id that it got when entered.")]
            )
        key_id, key = await keys.issue(transaction, terms.name, terms.role, terms.carrier)
    return NewKey(id=key_id, key=key)


@router.get("/keys")
async def list_keys(_: Admin, here: Context, paging: Pagination) -> Page[KeyView]:
    """Whose keys there are. The keys themselves are not stored."""
    return await paging.of_rows(
        here.database, tables.keys.select(), tables.keys.c.id, partial(KeyView.model_validate, from_attributes=True)
    )


@router.delete("/keys/{key}")
async def revoke_key(admin: Admin, here: Context, key: str) -> KeyView:
    """It stops working at once, on every replica."""
    if key == admin.id:
        raise ProblemError(409, "This is the key that you are using. Make another, and revoke this one with that.")
    own = tables.keys.c.id == key
    async with here.transaction() as transaction:
        await transaction.execute(
            tables.keys.update().where(own, tables.keys.c.revoked_at.is_(None)).values(revoked_at=now())
        )
        if (row := await transaction.row(tables.keys.select().where(own))) is None:
            raise not_found("key")
    return KeyView.model_validate(row, from_attributes=True)
