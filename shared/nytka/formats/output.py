"""Writing a file whole, or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from nytka.errors import InputError
from nytka.messages import message


def write_atomically(path: Path, content: bytes) -> None:
    """Write a temporary file beside `path` and rename it, so that a failure leaves what was there."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A pipe or a device must not be replaced.
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".nytka-{secrets.token_hex(6)}.part")
        try:
            with temporary.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            message("file.write_failed", "cannot write it: {reason}. Choose another place.", reason=error.strerror),
            str(path),
        ) from None


def require_writable(path: Path, *inputs: Path) -> None:
    """Raise InputError if `path` cannot be written or is one of the `inputs`, so that a long run is not wasted."""
    reason: str
    try:
        folder = next(parent for parent in path.resolve().parents if parent.exists()) if path.name else path
        if path.is_dir():
            reason = message("file.is_folder", "it is a folder")
        elif path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            reason = message("file.is_input", "it is also an input, which would be lost")
        elif not folder.is_dir() or not os.access(path if path.exists() else folder, os.W_OK):
            reason = message("file.write_forbidden", "writing there is not allowed")
        else:
            return
    except OSError as error:
        reason = str(error.strerror)
    raise InputError(
        message("file.not_writable", "cannot write it: {reason}. Name another file.", reason=reason), str(path)
    )
