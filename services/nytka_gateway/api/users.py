"""People who sign in to the pages."""

from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field, SecretStr

from nytka.errors import InputError, InputIssue
from nytka.model.values import Id, Value
from nytka_gateway import passwords, sessions
from nytka_gateway.api.common import Context
from nytka_gateway.tables import carriers, users
from nytka_platform.http.auth import Admin, UserRole, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import ResponseModel, example
from nytka_platform.messaging.envelope import now

router = APIRouter(prefix="/v1/users", tags=["Accounts"])

Password = Annotated[SecretStr, Field(description=f"Of {passwords.SHORTEST} to {passwords.LONGEST} characters.")]
_EXAMPLE = {"login": "night-shift", "name": "Night shift", "role": "planner", "password": "choose a long one"}


class UserCreate(Value):
    """A user, as an admin enters one."""

    login: Id
    """Its case does not matter."""
    name: Id
    """As the audit log and the histories will show it."""
    role: UserRole
    carrier: Id | None = None
    """For a carrier's user, the carrier's id."""
    password: Password


class UserChange(Value):
    """What is left out stays. A new password, or disabling, signs the user out everywhere."""

    name: Id | None = None
    password: Password | None = None
    disabled: bool | None = None


class UserView(ResponseModel):
    id: str
    login: str
    name: str
    role: UserRole
    carrier: str | None
    disabled: bool
    created_at: datetime


_view = partial(UserView.model_validate, from_attributes=True)


async def hash_of(password: str) -> str:
    if not passwords.SHORTEST <= len(password) <= passwords.LONGEST:
        message = f"a password has {passwords.SHORTEST} to {passwords.LONGEST} characters. Choose another."
        raise InputError([InputIssue(("password",), message)])
    return await passwords.hash_password(password)


@router.post("", status_code=201, openapi_extra=example(_EXAMPLE))
async def add_user(_: Admin, here: Context, terms: UserCreate) -> UserView:
    """Let someone sign in to the pages as an admin, a planner or for a carrier."""
    if (terms.role == "carrier") != (terms.carrier is not None):
        raise InputError([InputIssue(("carrier",), "a carrier's user names its carrier, and no other user does.")])
    login = passwords.normalise_login(terms.login)
    user = UserView(**dict(terms) | {"login": login}, id=new_id(), disabled=False, created_at=now())
    stored = await hash_of(terms.password.get_secret_value())
    async with here.transaction() as transaction:
        if terms.carrier and not await transaction.row(carriers.select().where(carriers.c.id == terms.carrier)):
            raise InputError(
                [InputIssue(("carrier",), "there is no such carrier. Give the id that it got when entered.")]
            )
        if not await transaction.insert_new(users, **dict(user), password_hash=stored):
            raise ProblemError(409, f"The login {login} is taken. Choose another.")
    return user


@router.get("")
async def list_users(_: Admin, here: Context, paging: Pagination) -> Page[UserView]:
    """In the order in which they were entered."""
    return await paging.of_rows(here.database, users.select(), users.c.id, _view)


@router.patch("/{user}", openapi_extra=example({"disabled": True}))
async def change_user(admin: Admin, here: Context, user: str, change: UserChange) -> UserView:
    """Rename a user, set a new password, or disable the account."""
    if change.disabled and user == admin.id:
        raise ProblemError(409, "This is your own account. Have another admin disable it.")
    values = change.model_dump(exclude={"password"}, exclude_none=True)
    if change.password is not None:
        values["password_hash"] = await hash_of(change.password.get_secret_value())
    async with here.transaction() as transaction:
        row = await transaction.row(users.update().where(users.c.id == user).values(id=user, **values).returning(users))
        if row is None:
            raise not_found("user")
        if change.disabled or change.password is not None:
            await sessions.end_all(transaction, user)
            await passwords.reset_failures(transaction, row.login)
    return _view(row)
