"""Zip archives, which workbooks are too, read within a limit."""

import io
import zipfile
import zlib

from nytka.errors import InputError

MOST_MEMBERS = 10_000
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_archive(data: bytes, most_bytes: int) -> zipfile.ZipFile:
    """The sizes that it declares can be trusted, since `zipfile` gives no more of a member than that."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*DAMAGE, ValueError, OSError):
        raise InputError("this archive is damaged or cut short. Save or download it again.") from None
    members = archive.infolist()
    if len(members) > MOST_MEMBERS or sum(member.file_size for member in members) > most_bytes:
        raise InputError(f"it unpacks to over {most_bytes // 2**20} MB or {MOST_MEMBERS:,} files, which is the limit.")
    if any(member.flag_bits & 1 for member in members):
        raise InputError("it is locked with a password. Save it without one.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError("it is packed in an unusual way. Make an ordinary zip archive.")
    return archive
