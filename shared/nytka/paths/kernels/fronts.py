"""Fronts: the least cost of reaching an event, as linear pieces over time.

A front is the stretch [begin, end) at the top of `desk.pieces`, in no order. Functions that change it return its
new end. Unless the ask is strict, the time lost is zero throughout, and a front is a plain lower envelope.
"""

from nytka.paths.kernels.arrays import Record, Records
from nytka.paths.kernels.jit import inlined, jit_internal

Line = tuple[int, int, int, int]
"""cost, slope, lost, lost_slope."""


@inlined
def where_at_most(first: int, last: int, value: int, slope: int, limit: int, step: int) -> tuple[int, int]:
    """The part of [first, last] on which `value + slope * t` is at most `limit`; reversed if there is none."""
    room_first, room_last = limit - value - slope * first, limit - value - slope * last
    if first > last or (room_first >= 0 and room_last >= 0):
        return first, last
    if room_first < 0 and room_last < 0:
        return first, first - step
    if room_first >= 0:
        return first, first + room_first // (slope * step) * step
    return last - room_last // (-slope * step) * step, last


@inlined
def _where_no_worse(piece: Record, other: Record, step: int) -> tuple[int, int]:
    first, last = max(piece.first, other.first), min(piece.last, other.last)
    first, last = where_at_most(first, last, piece.cost, piece.slope - other.slope, other.cost, step)
    return where_at_most(first, last, piece.lost, piece.lost_slope - other.lost_slope, other.lost, step)


@inlined
def _has_room(pieces: Records, ask: Record, end: int) -> bool:
    ask.overflowed |= end >= len(pieces)
    return end < len(pieces)


@inlined
def cut(pieces: Records, ask: Record, index: int, first: int, last: int, step: int, end: int) -> int:
    """Take [first, last] out of a piece. It may be left empty, or split in two."""
    piece = pieces[index]
    if first > last or first > piece.last or last < piece.first:
        return end
    if first <= piece.first:
        piece.first = last + step
        return end
    if last < piece.last and _has_room(pieces, ask, end):
        pieces[end] = piece
        pieces[end].first = last + step
        end += 1
    piece.last = first - step
    return end


@inlined
def drop_empty(pieces: Records, begin: int, end: int) -> int:
    """Drop the empty pieces."""
    for index in range(end - 1, begin - 1, -1):
        if pieces[index].first > pieces[index].last:
            end -= 1
            pieces[index] = pieces[end]
    return end


@inlined
def _continues(piece: Record, other: Record, step: int) -> bool:
    return bool(
        piece.cost == other.cost
        and piece.slope == other.slope
        and piece.lost == other.lost
        and piece.lost_slope == other.lost_slope
        and piece.first <= other.last + step
        and other.first <= piece.last + step
    )


@jit_internal
def _absorb(pieces: Records, ask: Record, begin: int, old_end: int, step: int) -> int:
    """Merge the piece at `old_end` into the front below it, keeping only what nothing else beats."""
    end = old_end + 1
    for old in range(begin, old_end):
        for new in range(old_end, end):
            if pieces[old].first <= pieces[new].last and pieces[new].first <= pieces[old].last:
                first, last = _where_no_worse(pieces[old], pieces[new], step)
                end = cut(pieces, ask, new, first, last, step, end)
        if end == old_end + 1 and pieces[old_end].first > pieces[old_end].last:
            return old_end
    for new in range(old_end, end):
        piece = pieces[new]
        for old in range(begin, end if piece.first <= piece.last else begin):
            other = pieces[old]
            if old == new or other.first > min(other.last, piece.last + step) or other.last < piece.first - step:
                continue
            if _continues(piece, other, step):
                piece.first, piece.last = min(piece.first, other.first), max(piece.last, other.last)
                other.first = other.last + step
            else:
                first, last = _where_no_worse(piece, other, step)
                end = cut(pieces, ask, old, first, last, step, end)
    return drop_empty(pieces, begin, end)


@inlined
def add_piece(pieces: Records, ask: Record, begin: int, end: int, first: int, last: int, line: Line, step: int) -> int:
    if first > last or not _has_room(pieces, ask, end):
        return end
    piece = pieces[end]
    piece.first, piece.last = first, last
    piece.cost, piece.slope, piece.lost, piece.lost_slope = line
    return end + 1 if begin == end else _absorb(pieces, ask, begin, end, step)


@jit_internal
def add_kink(pieces: Records, ask: Record, begin: int, end: int, at: int, rates: tuple[int, int], step: int) -> int:
    """Add a cost that grows with the distance from `at`, at one rate before it and another after."""
    corner = at - at % step
    for index in range(begin, end):
        if pieces[index].first <= corner < pieces[index].last and _has_room(pieces, ask, end):
            pieces[end] = pieces[index]
            pieces[index].last, pieces[end].first = corner, corner + step
            end += 1
    for index in range(begin, end):
        slope = -rates[0] if pieces[index].last <= corner else rates[1]
        pieces[index].cost -= slope * at
        pieces[index].slope += slope
    return end
