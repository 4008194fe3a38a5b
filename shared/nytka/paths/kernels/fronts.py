"""Fronts: the least cost of reaching an event, as linear pieces over time.

A front is the range [begin, end) at the top of `workspace.pieces`, in no order. A function that changes it returns
its new end. Unless the query is strict, the time lost is zero throughout, and a front is a plain lower envelope.
"""

from typing import NamedTuple

from nytka.paths.kernels.arrays import NEVER, Record, Records
from nytka.paths.kernels.indexing import ceil_to, floor_to
from nytka.paths.kernels.jit import inlined, jit_internal


class CostLine(NamedTuple):
    """The cost `cost + slope * t` and the time lost `lost + lost_slope * t` of an event at time t."""

    cost: int
    slope: int
    lost: int
    lost_slope: int


@inlined
def where_at_most(first: int, last: int, value: int, slope: int, limit: int, step: int) -> tuple[int, int]:
    """Return the part of [first, last] on which `value + slope * t` is at most `limit`, reversed if there is none."""
    room_at_first, room_at_last = limit - value - slope * first, limit - value - slope * last
    if first > last or (room_at_first >= 0 and room_at_last >= 0):
        return first, last
    if room_at_first < 0 and room_at_last < 0:
        return first, first - step
    if room_at_first >= 0:
        return first, first + room_at_first // (slope * step) * step
    return last - room_at_last // (-slope * step) * step, last


@inlined
def _where_dominates(piece: Record, other: Record, step: int) -> tuple[int, int]:
    """Return the times at which the piece is no worse than the other, both in cost and in time lost."""
    first, last = max(piece.first, other.first), min(piece.last, other.last)
    first, last = where_at_most(first, last, piece.cost, piece.slope - other.slope, other.cost, step)
    return where_at_most(first, last, piece.lost, piece.lost_slope - other.lost_slope, other.lost, step)


@inlined
def _has_room(pieces: Records, query: Record, end: int) -> bool:
    """Return whether one more piece fits, and mark the query as overflowed if it does not."""
    query.overflowed |= end >= len(pieces)
    return end < len(pieces)


@inlined
def time_range(pieces: Records, begin: int, end: int) -> tuple[int, int]:
    """Return the first and the last time that any of the pieces covers, in reverse order if there are none."""
    since, until = NEVER, -NEVER
    for index in range(begin, end):
        since, until = min(since, pieces[index].first), max(until, pieces[index].last)
    return since, until


@inlined
def _cut_piece(pieces: Records, query: Record, index: int, first: int, last: int, step: int, end: int) -> int:
    """Take the times [first, last] out of one piece, which may be left empty or split in two."""
    piece = pieces[index]
    if first > last or first > piece.last or last < piece.first:
        return end
    if first <= piece.first:
        piece.first = last + step
        return end
    if last < piece.last and _has_room(pieces, query, end):
        pieces[end] = piece
        pieces[end].first = last + step
        end += 1
    piece.last = first - step
    return end


@inlined
def cut_front(pieces: Records, query: Record, begin: int, end: int, first: int, last: int) -> int:
    """Take the times [first, last] out of a front. Pieces that become empty stay until `drop_empty`."""
    step = query.step
    for index in range(begin, end):
        end = _cut_piece(pieces, query, index, ceil_to(first, step), floor_to(last, step), step, end)
    return end


@inlined
def drop_empty(pieces: Records, begin: int, end: int) -> int:
    """Remove from a front the pieces that cover no time."""
    for index in range(end - 1, begin - 1, -1):
        if pieces[index].first > pieces[index].last:
            end -= 1
            pieces[index] = pieces[end]
    return end


@inlined
def _can_join(piece: Record, other: Record, step: int) -> bool:
    """Return whether two pieces lie on one line, and touch or overlap."""
    return bool(
        piece.cost == other.cost
        and piece.slope == other.slope
        and piece.lost == other.lost
        and piece.lost_slope == other.lost_slope
        and piece.first <= other.last + step
        and other.first <= piece.last + step
    )


@jit_internal
def _merge_last_piece(pieces: Records, query: Record, begin: int, old_end: int, step: int) -> int:
    """Merge the piece at `old_end` into the front below it, keeping only the parts that nothing else dominates."""
    end = old_end + 1
    # First the old pieces cut the new one, which may fall into several parts.
    for old in range(begin, old_end):
        for new in range(old_end, end):
            if pieces[old].first <= pieces[new].last and pieces[new].first <= pieces[old].last:
                first, last = _where_dominates(pieces[old], pieces[new], step)
                end = _cut_piece(pieces, query, new, first, last, step, end)
        if end == old_end + 1 and pieces[old_end].first > pieces[old_end].last:
            return old_end
    # Then what is left of the new piece cuts the others, or joins them.
    for new in range(old_end, end):
        piece = pieces[new]
        if piece.first > piece.last:
            continue
        for old in range(begin, end):
            other = pieces[old]
            if old == new or other.first > min(other.last, piece.last + step) or other.last < piece.first - step:
                continue
            if _can_join(piece, other, step):
                piece.first, piece.last = min(piece.first, other.first), max(piece.last, other.last)
                other.first = other.last + step
            else:
                first, last = _where_dominates(piece, other, step)
                end = _cut_piece(pieces, query, old, first, last, step, end)
    return drop_empty(pieces, begin, end)


@inlined
def add_piece(
    pieces: Records, query: Record, begin: int, end: int, first: int, last: int, line: CostLine, step: int
) -> int:
    """Add to a front the piece that follows the line over [first, last]."""
    if first > last or not _has_room(pieces, query, end):
        return end
    piece = pieces[end]
    piece.first, piece.last = first, last
    piece.cost, piece.slope, piece.lost, piece.lost_slope = line
    return end + 1 if begin == end else _merge_last_piece(pieces, query, begin, end, step)


@jit_internal
def add_distance_cost(
    pieces: Records, query: Record, begin: int, end: int, target: int, early_rate: int, late_rate: int, step: int
) -> int:
    """Add to a front a cost that grows with the distance from the target time, at one rate on each side of it."""
    corner = floor_to(target, step)
    for index in range(begin, end):
        if pieces[index].first <= corner < pieces[index].last and _has_room(pieces, query, end):
            pieces[end] = pieces[index]
            pieces[index].last, pieces[end].first = corner, corner + step
            end += 1
    for index in range(begin, end):
        slope = -early_rate if pieces[index].last <= corner else late_rate
        pieces[index].cost -= slope * target
        pieces[index].slope += slope
    return end
