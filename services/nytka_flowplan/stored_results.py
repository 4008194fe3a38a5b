"""The stored form of a variant's result: its JSON in the column `result`, and its messages' codes in `messages`.

The codes are kept apart because the first release rejects a result with unknown fields. During a rolling upgrade that
release may also replace a result and leave the codes behind, so they carry a hash of the result that they belong to.
"""

import hashlib
import json

from nytka.flows.results import Calculation
from nytka.messages import message
from nytka.messages.fields import find_messages
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.problems import ProblemError

NO_RESULT = {"result": None, "messages": None, "network": None}
"""The columns of a variant that has not been calculated since its last edit."""


def result_columns(calculation: Calculation) -> dict[str, str | None]:
    """Return the columns `result` and `messages` for a calculation."""
    result = calculation.model_dump_json()
    codes = find_messages(calculation)
    messages = json.dumps({"result_hash": _hash(result), "codes": codes}) if codes else None
    return {"result": result, "messages": messages}


async def read_result(variant: Row) -> Calculation:
    """Return a variant's calculation, or raise a 409 if it has none."""
    result = _require_result(variant)
    return await in_thread(lambda: Calculation.model_validate_json(result))


async def result_document(variant: Row) -> str:
    """Return a variant's result as JSON, with `messages` if it has codes. Raise a 409 if it has no result."""
    result = _require_result(variant)
    if variant.messages is None:
        return result
    return await in_thread(lambda: _with_codes(result, variant.messages))


def _require_result(variant: Row) -> str:
    if variant.result is None:
        detail = message(
            "flowplan.not_calculated",
            "Variant {variant} has no result as it now stands. Calculate it first.",
            variant=variant.name or variant.id,
        )
        raise ProblemError(409, detail)
    return str(variant.result)


def _with_codes(result: str, messages: str) -> str:
    """Return the result with its codes added, or unchanged if the codes belong to another result."""
    stored = json.loads(messages)
    if stored["result_hash"] != _hash(result):
        return result
    return json.dumps(json.loads(result) | {"messages": stored["codes"]}, ensure_ascii=False, separators=(",", ":"))


def _hash(result: str) -> str:
    return hashlib.sha256(result.encode()).hexdigest()
