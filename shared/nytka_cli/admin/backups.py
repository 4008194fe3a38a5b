"""`nytka backup` and `nytka restore`."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from nytka.errors import InputError
from nytka.messages import message
from nytka_cli.admin.installation import Data, find_installation

_PIPE = Path("-")


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, or - for standard output.")],
    data: Data = None,
) -> None:
    """Copy all that an installation holds, as it is at one moment. The installation may go on running."""
    import asyncio

    from nytka_platform.admin import maintenance
    from nytka_platform.admin.backups.dump import dump

    settings, services = find_installation(data)

    async def copy(stream: BinaryIO) -> int:
        async with maintenance.open_database(settings) as database:
            return await dump(database, services, stream)

    try:
        with _create_backup_file(file) as stream:
            rows = asyncio.run(copy(stream))
    except OSError as error:
        raise InputError(
            message(
                "backup.output_unwritable", "cannot write it: {cause}. Choose another place.", cause=error.strerror
            ),
            str(file),
        ) from None
    print(f"Backed up {rows:,} rows.", file=sys.stderr)


@contextmanager
def _create_backup_file(file: Path) -> Iterator[BinaryIO]:
    """Open a file that only its owner can read, and that gets its name only once it is complete."""
    if file == _PIPE:
        if sys.stdout.isatty():
            raise InputError(
                message("backup.to_terminal", "a backup is not for the terminal. Name a file, or redirect the output.")
            )
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if file.exists():
        raise InputError(message("backup.output_exists", "it exists already. Name a new file."), str(file))
    handle, temporary = tempfile.mkstemp(".part", ".nytka-", file.parent)
    try:
        with os.fdopen(handle, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(handle)
        Path(temporary).replace(file)
    finally:
        Path(temporary).unlink(missing_ok=True)


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup, or - for standard input.")],
    data: Data = None,
) -> None:
    """Fill an empty installation from a backup, whole or not at all. A backup of either mode fits both."""
    import asyncio

    from nytka_platform.admin import maintenance
    from nytka_platform.admin.backups.file import BackupReader
    from nytka_platform.admin.backups.restore import restore as restore_backup

    settings, services = find_installation(data)

    async def fill(reader: BackupReader) -> int:
        if settings.distributed:
            await maintenance.require_unused_topics(settings)
        async with maintenance.open_database(settings, for_writing=True) as database:
            return await restore_backup(database, services, reader)

    try:
        stream = sys.stdin.buffer if file == _PIPE else file.open("rb")
    except OSError as error:
        raise InputError(
            message("backup.input_unreadable", "cannot read it: {cause}. Check the name.", cause=error.strerror),
            str(file),
        ) from None
    with stream:
        reader = BackupReader(stream, str(file))
        rows = asyncio.run(fill(reader))
    print(f"Restored {rows:,} rows, as they were at {reader.heading.taken_at:%Y-%m-%d %H:%M:%S} UTC.")
