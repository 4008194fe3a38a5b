"""The trains that will really run. A timetable also holds offered alterations, beside the paths they would replace."""

from nytka.revisions.state import TimetableState


def without_pending_alterations(state: TimetableState, accepted: str | None = None) -> TimetableState:
    """Return a copy of the state without the alterations that have been offered and not yet accepted.

    Args:
        state: A timetable's state.
        accepted: A request to treat as accepted. If it is an alteration, it takes the old path's place.
    """
    replaced_trains = {
        entry.request: entry.train.replaces
        for entry in state.entries.values()
        if entry.request and entry.train.replaces
    }
    left_out = set(replaced_trains)
    if accepted in replaced_trains:
        left_out.remove(accepted)
        if original_request := state.entries[replaced_trains[accepted]].request:
            left_out.add(original_request)
    return TimetableState(state.network, (entry for entry in state.entries.values() if entry.request not in left_out))
