"""Threading trains one at a time into a timetable whose other paths stay as they are."""

from nytka.errors import InputError, unknown_name_message
from nytka.messages import message, nouns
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
    """A set of paths into which trains are threaded one at a time. Only one thread at a time may use it.

    Args:
        scenario: The network, and every train that is to be threaded or added. Its fixed trains are entered at once.
        timetable: Paths to enter at once too.
        intervals: The source of the intervals between trains. By default they are the scenario's own.

    Raises:
        InputError: A path of the timetable belongs to no train of the scenario, or breaks that train's own rules.
    """

    def __init__(
        self, scenario: Scenario, timetable: Timetable | None = None, *, intervals: Intervals | None = None
    ) -> None:
        self._scenario = scenario
        self._solution = WorkingSolution(Encoding(scenario, intervals=intervals))
        self._solution.load_kernels()
        self._explainer = RejectionExplainer(self._solution)
        paths = self._solution.encoding.fixed.paths | (timetable.by_train() if timetable else {})
        for path in paths.values():
            self._solution.place(self._load_draft(path))

    def thread(self, train: str) -> Path | Rejection:
        """Return a train's cheapest valid path among the others, whatever its reject_cost, or why it has none.

        Nothing changes until the path is added.

        Args:
            train: The id of one of the scenario's trains.

        Raises:
            InputError: There is no such train, or it is fixed.
        """
        number = self._number(train)
        if self._scenario.trains[number].fixed is not None:
            raise InputError(
                message(
                    "threading.train_is_fixed",
                    "train {train} is fixed, so it is not threaded. Give it an anchor instead.",
                    train=train,
                )
            )
        if self._solution.cheapest(number) is None:
            return self._explainer.explain(number)
        prefer_lanes(self._solution, number, main_tracks(self._solution, number))
        return decode_path(self._solution.encoding, self._solution.draft, number)

    def add(self, path: Path) -> None:
        """Enter a path, in place of any that its train has.

        Args:
            path: The path of one of the scenario's trains, usually from `thread`.

        Raises:
            InputError: The path breaks a rule.
        """
        number = self._load_draft(path)
        owners = self._solution.conflicts(number)["owner"].tolist()
        if not owners:
            self._solution.place(number)
        elif other := self._solution.encoding.trains.get(owners[0]):
            raise InputError(
                message(
                    "threading.conflicts_with_train",
                    "the path of train {train} conflicts with train {other}. Thread it again.",
                    train=path.train,
                    other=other.id,
                )
            )
        else:
            raise InputError(
                message(
                    "threading.conflicts_with_closure",
                    "the path of train {train} conflicts with a closure. Thread it again.",
                    train=path.train,
                )
            )

    def remove(self, train: str) -> None:
        """Free a train's path, if it has one.

        Args:
            train: The id of one of the scenario's trains.
        """
        self._solution.remove(self._number(train))

    def _number(self, train_id: str) -> int:
        if train_id not in self._solution.encoding.number:
            raise InputError(unknown_name_message(nouns.TRAIN, train_id, self._scenario.train))
        return self._solution.encoding.number[train_id]

    def _load_draft(self, path: Path) -> int:
        """Check a path against its train's own rules, make it the train's draft, and return the train's number."""
        number = self._number(path.train)
        train = self._scenario.trains[number]
        if not follows(train, path):
            raise InputError(
                message(
                    "threading.path_off_route",
                    "the path of train {train} does not follow its route. Thread it again.",
                    train=train.id,
                )
            )
        for fault in single_train_faults(self._scenario, train, path):
            if not fault.inherited:
                raise InputError(message("threading.path_has_fault", "{fault}. Thread it again.", fault=fault.message))
        self._solution.load_draft(number, path)
        return number
