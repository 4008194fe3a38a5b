"""Compiling the engine's hot loops with Numba, and keeping the result between runs."""

import hashlib
import os
import re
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
from nytka.messages import Message, message

F = TypeVar("F", bound=Callable[..., Any])

_LIBRARY = Path(__file__).parents[2]
# Parsing the files in full would add a tenth of a second to every start.
_IMPORT = re.compile(r"^from (nytka[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)

# Kernels allocate nothing, so they can do without reference counts, which would cost more than their own work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inlined(function: F) -> F:
    """Compile a small function that only compiled code calls, and inline it into each caller."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def jit_internal(function: F) -> F:
    """Compile a larger function that only compiled code calls."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls too. It is cached on disk, together with everything that it calls."""
    package = function.__module__.split(".")[1]
    folder = cache_folder(package)
    previous_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous_folder


def source_digest(library: Path, package: str) -> str:
    """Return a hash of every source file whose contents can end up in the package's compiled code.

    Numba notices a change only in a function's own file, yet it also compiles in the functions, constants and
    record types that the file imports. So the hash covers the files with compiled functions, in any subfolder, and
    whatever they import from the library.

    Args:
        library: The folder of the `nytka` package.
        package: The name of a package in it, such as "search".
    """
    pending = [file for file in (library / package).rglob("*.py") if __name__ in _imports(file)]
    files = set(pending)
    while pending:
        for module in _imports(pending.pop()):
            stem = library.parent.joinpath(*module.split("."))
            for file in (stem.with_suffix(".py"), stem / "__init__.py"):
                if file not in files and file.is_file():
                    files.add(file)
                    if __name__ in _imports(file):
                        pending.append(file)
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(file.relative_to(library).as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest()[:16]


def _imports(file: Path) -> set[str]:
    """Return the dotted name of each library module that the file imports from, and of each name that it takes."""
    modules = set()
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        modules |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))}
    return modules


@cache
def cache_folder(package: str) -> Path | None:
    """Return a writable folder for the package's compiled code, or None if there is none.

    It lies outside the installation, which may be read-only, and is named after `source_digest`.
    """
    name = f"{package}-{source_digest(_LIBRARY, package)}"
    user = os.getuid() if hasattr(os, "getuid") else 0
    configured = os.environ.get("NYTKA_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    fallback = Path(tempfile.gettempdir(), f"nytka-{user}")
    for home in (Path(configured or platformdirs.user_cache_dir("nytka")), fallback):
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code, so in a folder that all can write to it must be our own.
            if home == fallback and (home.is_symlink() or home.stat().st_uid != user):
                continue
            (home / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=home / name).close()
        except OSError:
            continue
        return home / name
    return None


class _CompilationListener(event.Listener):  # type: ignore[misc]
    """A listener that issues one notice, the first time that this process compiles anything."""

    announced = False

    def on_start(self, _: object) -> None:
        if not _CompilationListener.announced:
            _CompilationListener.announced = True
            warnings.warn(_compilation_notice(), Notice, stacklevel=1)

    def on_end(self, _: object) -> None:
        pass


def _compilation_notice() -> Message:
    folder = cache_folder("paths")
    if folder is None:
        return message(
            "engine.compiling_without_cache",
            "Compiling the engine, which takes about a minute. Set NYTKA_CACHE_DIR to keep it.",
        )
    return message(
        "engine.compiling",
        "Compiling the engine, which takes about a minute. This happens once; it is kept in {folder}.",
        folder=folder.parent,
    )


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Issue a notice if a kernel has to be compiled within this block, as opposed to loaded from the cache."""
    with event.install_listener("numba:compile", _CompilationListener()):
        yield
