"""Writing a file whole, or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from nytka.errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file and rename, so that a failure leaves what was there."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device must not be renamed over
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".nytka-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}. Choose another place.", str(path)) from None


def require_writable(path: Path, *inputs: Path) -> None:
    """Fail before a long run, not after it."""
    try:
        folder = next(parent for parent in path.resolve().parents if parent.exists()) if path.name else path
        if path.is_dir():
            cause = "it is a folder"
        elif path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
            cause = "it is also an input, which would be lost"
        elif not folder.is_dir() or not os.access(path if path.exists() else folder, os.W_OK):
            cause = "writing there is not allowed"
        else:
            return
    except OSError as error:
        cause = str(error.strerror)
    raise InputError(f"cannot write it: {cause}. Name another file.", str(path))
