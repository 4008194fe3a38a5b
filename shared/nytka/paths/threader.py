"""Threading trains one at a time into a timetable whose other paths stay as they are."""

from nytka.errors import InputError, unknown_name_message
from nytka.model import Path, Rejection, Scenario, Timetable
from nytka.paths.decoding import decode_path
from nytka.paths.encoding import Encoding
from nytka.paths.intervals import Intervals
from nytka.paths.preferences import main_tracks, prefer_lanes
from nytka.paths.rejections import RejectionExplainer
from nytka.paths.solution import WorkingSolution
from nytka.rules.checker import follows
from nytka.rules.single_train import single_train_faults


class Threader:
    """Holds the scenario's fixed trains and the timetable's paths. One thread at a time may use it."""

    def __init__(
        self, scenario: Scenario, timetable: Timetable | None = None, *, intervals: Intervals | None = None
    ) -> None:
        self._scenario = scenario
        self._board = WorkingSolution(Encoding(scenario, intervals=intervals))
        self._board.load_kernels()
        self._refusals = RejectionExplainer(self._board)
        for path in (self._board.encoding.fixed.paths | (timetable.by_train() if timetable else {})).values():
            self._draw(path)
            self._board.place(self._number(path.train))

    def thread(self, train: str) -> Path | Rejection:
        """The train's cheapest valid path among the others, whatever its reject_cost, or why it has none.

        Nothing changes until the path is added.
        """
        number = self._number(train)
        if self._scenario.trains[number].fixed is not None:
            raise InputError(f"train {train} is fixed, so it is not threaded. Give it an anchor instead.")
        if self._board.cheapest(number) is None:
            return self._refusals.explain(number)
        prefer_lanes(self._board, number, main_tracks(self._board, number))
        return decode_path(self._board.encoding, self._board.draft, number)

    def add(self, path: Path) -> None:
        """Enter a path, in place of any that its train has. Raises InputError if it breaks a rule."""
        number, trains = self._draw(path), self._scenario.trains
        if owners := self._board.conflicts(number)["owner"].tolist():
            obstacle = f"train {trains[owners[0]].id}" if owners[0] < len(trains) else "a closure"
            raise InputError(f"the path of train {path.train} conflicts with {obstacle}. Thread it again.")
        self._board.place(number)

    def remove(self, train: str) -> None:
        """Free the train's path, if it has one."""
        self._board.remove(self._number(train))

    def _number(self, train: str) -> int:
        if train not in self._board.encoding.number:
            raise InputError(unknown_name_message("train", train, self._scenario.train))
        return self._board.encoding.number[train]

    def _draw(self, path: Path) -> int:
        number = self._number(path.train)
        train = self._scenario.trains[number]
        if not follows(train, path):
            raise InputError(f"the path of train {train.id} does not follow its route. Thread it again.")
        if fault := next(
            (fault for fault in single_train_faults(self._scenario, train, path) if not fault.inherited), None
        ):
            raise InputError(f"{fault}. Thread it again.")
        self._board.load_draft(number, path)
        return number
