"""The gateway's API, as the command calls it."""

import time
from typing import Any

import httpx

from nytka.errors import InputError

_TRIES = 8


class Client:
    """A problem that the gateway answers with is raised as InputError."""

    def __init__(self, url: str, key: str | None) -> None:
        if not (key and key.isascii() and key.strip().isprintable()):
            raise InputError("a key is needed. Set NYTKA_KEY, or give --key.")
        if not url.startswith(("http://", "https://")):
            raise InputError("this is not an address. Write it as http://HOST:PORT.", url)
        self._url, self._headers = url.rstrip("/"), {"Authorization": f"Bearer {key.strip()}"}
        self._http = httpx.Client(timeout=60)

    def call(self, method: str, target: str, body: object = None, headers: dict[str, str] | None = None) -> Any:
        """Every call of ours is safe to repeat, so one that finds the server busy is sent again."""
        for attempt in range(_TRIES):
            try:
                answer = self._http.request(
                    method, f"{self._url}/v1/{target}", json=body, headers=self._headers | (headers or {})
                )
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                raise InputError(
                    f"no answer: {error}. Check NYTKA_URL, and that `nytka serve` is running.", self._url
                ) from None
            if answer.status_code not in (429, 503):
                break
            time.sleep(0.25 * (attempt + 1))
        try:
            content = answer.json()
        except ValueError:
            raise InputError(
                f"it answered {answer.status_code}, and not as Nytka does. Check NYTKA_URL.", self._url
            ) from None
        if not answer.is_success:
            raise InputError(str(content.get("detail", answer.reason_phrase)))
        return content
