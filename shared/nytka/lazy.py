"""Exporting a package's public names without importing them until they are used."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


def lazy_exports(package: str, names_by_module: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """Return a module-level `__getattr__`, so that importing one light module of a package does not load Numba.

    Args:
        package: The package's `__name__`.
        names_by_module: The names to export from each module, which is given relative to the package.
    """
    modules = {name: module for module, names in names_by_module.items() for name in names}

    def get_export(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{modules[name]}"), name)

    return get_export
