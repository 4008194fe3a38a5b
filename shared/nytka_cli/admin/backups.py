import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from nytka.errors import InputError
from nytka_cli.admin.installation import Data, find

_PIPE = Path("-")


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, or - for standard output.")],
    data: Data = None,
) -> None:
    """Copy all that an installation holds, as it is at one moment. It may go on running."""
    import asyncio

    from nytka_platform.admin import maintenance
    from nytka_platform.admin.backups.dump import dump

    settings, kinds = find(data)

    async def copy(stream: BinaryIO) -> int:
        async with maintenance.open_database(settings) as database:
            return await dump(database, kinds, stream)

    try:
        with _new(file) as stream:
            rows = asyncio.run(copy(stream))
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}. Choose another place.", str(file)) from None
    print(f"Backed up {rows:,} rows.", file=sys.stderr)


@contextmanager
def _new(file: Path) -> Iterator[BinaryIO]:
    """Only its owner can read it, and it gets its name only when it is whole."""
    if file == _PIPE:
        if sys.stdout.isatty():
            raise InputError("a backup is not for the terminal. Name a file, or redirect the output.")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if file.exists():
        raise InputError("it exists already. Name a new file.", str(file))
    handle, draft = tempfile.mkstemp(".part", ".nytka-", file.parent)
    try:
        with os.fdopen(handle, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(handle)
        Path(draft).replace(file)
    finally:
        Path(draft).unlink(missing_ok=True)


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup, or - for standard input.")],
    data: Data = None,
) -> None:
    """Fill an empty installation from a backup, whole or not at all. Either mode takes the other's."""
    import asyncio

    from nytka_platform.admin import maintenance
    from nytka_platform.admin.backups.file import BackupReader
    from nytka_platform.admin.backups.restore import restore as restore_backup

    settings, kinds = find(data)

    async def fill(reading: BackupReader) -> int:
        if settings.distributed:
            await maintenance.require_unused_topics(settings)
        async with maintenance.open_database(settings, to_change=True) as database:
            return await restore_backup(database, kinds, reading)

    try:
        stream = sys.stdin.buffer if file == _PIPE else file.open("rb")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}. Check the name.", str(file)) from None
    with stream:
        rows = asyncio.run(fill(reading := BackupReader(stream, str(file))))
    print(f"Restored {rows:,} rows, as they were at {reading.heading.taken_at:%Y-%m-%d %H:%M:%S} UTC.")
