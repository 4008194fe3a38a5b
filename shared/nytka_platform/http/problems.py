"""Errors of the API, as RFC 9457 problem details."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, Self

from pydantic import BaseModel, ConfigDict
from starlette.responses import JSONResponse

from nytka.errors import MAX_ISSUES, InputError, InputIssue
from nytka.messages import Message, message, message_of
from nytka.messages.fields import MessageCode, find_messages

MEDIA_TYPE = "application/problem+json"


class FieldError(BaseModel):
    """One mistake in what was sent."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    place: list[str | int]
    message: str
    line: int | None = None
    code: str
    """The stable name of `message`."""
    params: dict[str, Any]
    """The values in `message`."""


class ProblemDetails(BaseModel):
    """An error, as RFC 9457 describes it."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] | None = None
    code: str
    """The stable name of `detail`. Test this, since the wording may change."""
    params: dict[str, Any]
    """The values in `detail`."""
    messages: dict[str, MessageCode]
    """The code and parameters of each message in this object, by the JSON pointer of its field."""


class ProblemError(Exception):
    """An error that the API answers with problem details.

    Args:
        status: The HTTP status.
        detail: What went wrong, and what the caller can do about it.
        headers: Headers for the response.
        **extensions: Further fields of the body. Messages in them keep their codes.
    """

    def __init__(
        self, status: int, detail: Message, headers: Mapping[str, str] | None = None, **extensions: Any
    ) -> None:
        self.status = status
        self.detail = message_of(detail)
        self.headers = headers
        self.extensions = extensions
        super().__init__(self.detail)

    @classmethod
    def of_input(cls, error: InputError, status: int = 422) -> Self:
        """Return the problem that lists each issue of an `InputError` in `errors`."""
        return cls(status, error.describe(), errors=[_field_error(issue) for issue in error.mistakes[:MAX_ISSUES]])

    def response(self) -> JSONResponse:
        """Return the HTTP response, in English and with the code of each message."""
        body = {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "detail": _encodable_message(self.detail),
            **self.extensions,
            **self.detail.as_json(),
        }
        return JSONResponse(body | {"messages": find_messages(body)}, self.status, self.headers, MEDIA_TYPE)


class UnavailableError(ProblemError):
    """The database, the broker or another service cannot be reached just now. Trying again is safe.

    Args:
        what: What cannot be reached, as the subject of a sentence.
    """

    def __init__(self, what: Message) -> None:
        detail = message("api.unavailable", "{what} cannot be reached just now. Try again in a moment.", what=what)
        super().__init__(503, detail, {"Retry-After": "1"})


def service_unavailable(service: str) -> UnavailableError:
    """Return the error for another of Nytka's services that cannot be reached."""
    return UnavailableError(message("dependency.service", "The {service} service", service=service))


def not_found(kind: Message) -> ProblemError:
    """Return the 404 for an id that names nothing.

    Args:
        kind: What the id should name, such as "timetable". Translations give it in the nominative singular.
    """
    return ProblemError(404, message("api.not_found", "There is no such {kind}. Check the id.", kind=kind))


def _field_error(issue: InputIssue) -> dict[str, Any]:
    """Return an issue in the form of `FieldError`."""
    text = _encodable_message(message_of(issue.message))
    fields = {"place": [_encodable(key) if isinstance(key, str) else key for key in issue.place], "message": text}
    line = {"line": issue.line} if issue.line else {}
    return fields | line | text.as_json()


def _encodable_message(text: Message) -> Message:
    return Message(_encodable(text), text.code, text.params)


def _encodable(text: str) -> str:
    """Escape the lone surrogates in a caller's text, which UTF-8 cannot encode."""
    return text.encode(errors="backslashreplace").decode()
