"""Group trains, which swap groups of wagons at exchange stations."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.groups.scheduling import schedule_groups

__all__ = ["schedule_groups"]

__getattr__ = lazy_exports(__name__, {"scheduling": ["schedule_groups"]})
