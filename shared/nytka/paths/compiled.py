"""Compiling the engine's hot loops with Numba, and keeping the result between runs."""

import hashlib
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from nytka.errors import Notice

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which would cost more than their own work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inlined(function: F) -> F:
    """A small function that only compiled code calls."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def inner(function: F) -> F:
    """A larger function that only compiled code calls."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """A function that Python calls too. It is cached on disk, with all that it calls."""
    folder, theirs = cache_folder(function.__module__.split(".")[1]), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def cache_folder(package: str) -> Path | None:
    """A folder outside the package, named after the compiled source: Numba itself notices changes in one file only."""
    root = Path(__file__).parent.parent
    sources = [file.read_bytes() for name in sorted({"paths", package}) for file in sorted((root / name).glob("*.py"))]
    compiled = [source for source in sources if b"nytka.paths.compiled" in source or b" = record(" in source]
    name = f"{package}-{hashlib.sha256(b''.join(compiled)).hexdigest()[:16]}"
    user = os.getuid() if hasattr(os, "getuid") else 0
    chosen = os.environ.get("NYTKA_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    spare = Path(tempfile.gettempdir(), f"nytka-{user}")
    for home in (Path(chosen or platformdirs.user_cache_dir("nytka")), spare):
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code, so in a folder that all can write to it must be our own.
            if home == spare and (home.is_symlink() or home.stat().st_uid != user):
                continue
            (home / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=home / name).close()
        except OSError:
            continue
        return home / name
    return None


class _Announcer(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: object) -> None:
        if not _Announcer.said:
            _Announcer.said = True
            folder = cache_folder("paths")
            kept = f"This happens once; it is kept in {folder.parent}" if folder else "Set NYTKA_CACHE_DIR to keep it"
            warnings.warn(f"Compiling the engine, which takes about a minute. {kept}.", Notice, stacklevel=1)

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Give a notice if a kernel has to be compiled in here, as opposed to loaded."""
    with event.install_listener("numba:compile", _Announcer()):
        yield
