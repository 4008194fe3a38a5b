"""A client of the gateway's HTTP API."""

from typing import Any

import httpx
import tenacity

from nytka.errors import InputError
from nytka.messages import message, message_of

_BUSY_STATUSES = (429, 503)
_retry_while_busy = tenacity.retry(
    retry=tenacity.retry_if_result(lambda response: response.status_code in _BUSY_STATUSES),
    stop=tenacity.stop_after_attempt(8),
    wait=tenacity.wait_incrementing(start=0.25, increment=0.25),
    # The last answer is returned, since it says why the server is busy.
    retry_error_callback=lambda state: state.outcome and state.outcome.result(),
)


class Client:
    """A connection to one gateway, with one key. Any failure of a call is raised as an InputError."""

    def __init__(self, url: str, key: str | None) -> None:
        if not (key and key.isascii() and key.strip().isprintable()):
            raise InputError(message("client.no_key", "a key is needed. Set NYTKA_KEY, or give --key."))
        if not url.startswith(("http://", "https://")):
            raise InputError(
                message("client.bad_address", "this is not an address. Write it as http://HOST:PORT."), url
            )
        self._url, self._headers = url.rstrip("/"), {"Authorization": f"Bearer {key.strip()}"}
        self._http = httpx.Client(timeout=60)

    def call(self, method: str, target: str, body: object = None, headers: dict[str, str] | None = None) -> Any:
        """Send a call and return the JSON of its answer.

        Every call that the command makes is safe to repeat, so one that finds the server busy is sent again.

        Args:
            method: The HTTP method.
            target: The path and the query, after `/v1/`.
            body: What to send as JSON.
            headers: Further headers.
        """
        response = self._send(method, target, body, headers or {})
        try:
            content = response.json()
        except ValueError:
            raise InputError(
                message(
                    "client.not_nytka",
                    "it answered {status}, and not as Nytka does. Check NYTKA_URL.",
                    status=response.status_code,
                ),
                self._url,
            ) from None
        if not response.is_success:
            raise InputError(message_of(str(content.get("detail", response.reason_phrase))))
        return content

    @_retry_while_busy
    def _send(self, method: str, target: str, body: object, headers: dict[str, str]) -> httpx.Response:
        try:
            return self._http.request(method, f"{self._url}/v1/{target}", json=body, headers=self._headers | headers)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise InputError(
                message(
                    "client.no_answer",
                    "no answer: {error}. Check NYTKA_URL, and that `nytka serve` is running.",
                    error=error,
                ),
                self._url,
            ) from None
