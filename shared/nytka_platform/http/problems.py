"""What goes wrong in a call, as RFC 9457 problem details."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from pydantic import BaseModel
from starlette.responses import JSONResponse

from nytka.errors import MOST_ISSUES, InputError

MEDIA_TYPE = "application/problem+json"


class FieldError(BaseModel):
    """One mistake in what was sent."""

    place: list[str | int]
    message: str
    line: int | None = None


class ProblemDetails(BaseModel):
    """An error, as RFC 9457 has it."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] | None = None


class ProblemError(Exception):
    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any) -> None:
        super().__init__(detail)
        self.status, self.detail, self.headers, self.more = status, detail, headers, more

    @classmethod
    def of_input(cls, error: InputError, status: int = 422) -> "ProblemError":
        slips = [
            {"place": [_printable(key) if isinstance(key, str) else key for key in mistake.place]}
            | {"message": _printable(mistake.message)}
            | ({"line": mistake.line} if mistake.line else {})
            for mistake in error.mistakes[:MOST_ISSUES]
        ]
        return cls(status, str(error), errors=slips)

    def response(self) -> JSONResponse:
        body = {"type": "about:blank", "title": HTTPStatus(self.status).phrase, "status": self.status}
        body |= {"detail": _printable(self.detail), **self.more}
        return JSONResponse(body, self.status, self.headers, MEDIA_TYPE)


class UnavailableError(ProblemError):
    """The database, the broker or another service cannot be reached just now. Trying again is safe."""

    def __init__(self, what: str) -> None:
        super().__init__(503, f"{what} cannot be reached just now. Try again in a moment.", {"Retry-After": "1"})


def not_found(what: str) -> ProblemError:
    return ProblemError(404, f"There is no such {what}. Check the id.")


def _printable(text: str) -> str:
    """A caller's lone surrogates cannot be encoded."""
    return text.encode(errors="backslashreplace").decode()
