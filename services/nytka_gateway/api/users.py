"""Routes for the users who sign in to the pages."""

from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field, SecretStr

from nytka.errors import InputError, InputIssue
from nytka.messages import message, plural_message
from nytka.model.values import Id, Value
from nytka_gateway import passwords, repository, sessions
from nytka_gateway.api.common import Context
from nytka_gateway.tables import users
from nytka_platform.http.auth import Admin, UserRole, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel, example
from nytka_platform.messaging.envelope import now

router = APIRouter(prefix="/v1/users", tags=["Accounts"])

Password = Annotated[SecretStr, Field(description=f"Of {passwords.SHORTEST} to {passwords.LONGEST} characters.")]
_EXAMPLE = {"login": "night-shift", "name": "Night shift", "role": "planner", "password": "choose a long one"}


class UserCreate(Value):
    """A user, as an admin enters one."""

    login: Id
    """The name to sign in with. Its case does not matter."""
    name: Id
    """The name that the audit log and the histories will show."""
    role: UserRole
    carrier: Id | None = None
    """For a carrier's user, the carrier's id."""
    password: Password


class UserChange(Value):
    """Changes to a user. What is left out stays. A new password, or disabling, signs the user out everywhere."""

    name: Id | None = None
    password: Password | None = None
    disabled: bool | None = None


class UserView(ResponseModel):
    """A user of the pages."""

    id: str
    login: str
    name: str
    role: UserRole
    carrier: str | None
    disabled: bool
    created_at: datetime


_user_view = partial(UserView.model_validate, from_attributes=True)


async def _hash_new_password(password: SecretStr) -> str:
    """Return the hash of a password, or raise `InputError` if it is too short or too long."""
    text = password.get_secret_value()
    if not passwords.SHORTEST <= len(text) <= passwords.LONGEST:
        reason = plural_message(
            "account.password_length",
            "a password has {shortest} to {count} character. Choose another.",
            "a password has {shortest} to {count} characters. Choose another.",
            shortest=passwords.SHORTEST,
            count=passwords.LONGEST,
        )
        raise InputError([InputIssue(("password",), reason)])
    return await passwords.hash_password(text)


@router.post("", status_code=201, openapi_extra=example(_EXAMPLE))
async def add_user(_: Admin, context: Context, body: UserCreate) -> UserView:
    """Let someone sign in to the pages as an admin, a planner or for a carrier."""
    is_for_carrier, names_carrier = body.role == "carrier", body.carrier is not None
    if is_for_carrier != names_carrier:
        reason = message("account.user_carrier_mismatch", "a carrier's user names its carrier, and no other user does.")
        raise InputError([InputIssue(("carrier",), reason)])
    user = UserView(
        id=new_id(),
        login=passwords.normalise_login(body.login),
        name=body.name,
        role=body.role,
        carrier=body.carrier,
        disabled=False,
        created_at=now(),
    )
    password_hash = await _hash_new_password(body.password)
    async with context.transaction() as transaction:
        if body.carrier:
            await repository.require_carrier(transaction, body.carrier)
        if not await transaction.insert_new(users, **dict(user), password_hash=password_hash):
            detail = message("account.login_taken", "The login {login} is taken. Choose another.", login=user.login)
            raise ProblemError(409, detail)
    return user


@router.get("")
async def list_users(_: Admin, context: Context, paging: Pagination) -> Page[UserView]:
    """List the users, in the order in which they were entered."""
    return await paging.of_rows(context.database, users.select(), users.c.id, _user_view)


@router.patch("/{user}", openapi_extra=example({"disabled": True}))
async def change_user(admin: Admin, context: Context, user: str, change: UserChange) -> UserView:
    """Rename a user, set a new password, or disable the account."""
    if change.disabled and user == admin.id:
        detail = message("account.disabling_self", "This is your own account. Have another admin disable it.")
        raise ProblemError(409, detail)
    values = change.model_dump(exclude={"password"}, exclude_none=True)
    if change.password is not None:
        values["password_hash"] = await _hash_new_password(change.password)
    async with context.transaction() as transaction:
        row = await repository.update_user(transaction, user, values)
        if change.disabled or change.password is not None:
            await sessions.end_all(transaction, user)
            await passwords.reset_failures(transaction, row.login)
    return _user_view(row)
