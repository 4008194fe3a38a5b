"""Reading zip archives, workbooks among them, within a limit on their size, and writing them."""

import io
import zipfile
import zlib

from nytka.errors import InputError
from nytka.messages import message

MAX_MEMBERS = 10_000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
"""What `zipfile` may raise while it reads a damaged archive."""

_ENCRYPTED_FLAG = 1


def is_zip(data: bytes) -> bool:
    """Return whether the data begins as a zip archive does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_old_excel(data: bytes) -> bool:
    """Return whether the data is an OLE container, which holds an .xls workbook or one with a password."""
    return data.startswith(b"\xd0\xcf\x11\xe0")


def open_archive(data: bytes, max_bytes: int) -> zipfile.ZipFile:
    """Open a zip archive, or raise InputError if it is damaged, locked or unpacks to more than `max_bytes`.

    The sizes that the archive declares can be trusted, since `zipfile` reads no more of a member than that.
    """
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*ZIP_ERRORS, ValueError, OSError):
        raise InputError(
            message("archive.cut_short", "this archive is damaged or cut short. Save or download it again.")
        ) from None
    members = archive.infolist()
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > max_bytes:
        raise InputError(
            message(
                "archive.too_large",
                "it unpacks to over {megabytes} MB or {files:,} files, which is the limit.",
                megabytes=max_bytes // 2**20,
                files=MAX_MEMBERS,
            )
        )
    if any(member.flag_bits & _ENCRYPTED_FLAG for member in members):
        raise InputError(message("archive.encrypted", "it is locked with a password. Save it without one."))
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(
            message("archive.unusual_compression", "it is packed in an unusual way. Make an ordinary zip archive.")
        )
    return archive


def zipped(files: dict[str, bytes]) -> bytes:
    """Return a zip archive of the files, which are given by name. The same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
