"""Rounding running times and dwells up to the scenario's resolution."""

from collections.abc import Iterable

from nytka.errors import warn
from nytka.messages import Message, join_messages, message
from nytka.model.clock import round_up
from nytka.model.network import RunTimes, Segment
from nytka.model.trains import Stop, Train
from nytka.model.values import RunTime

_MAX_CHANGES_LISTED = 3


def round_to_resolution(
    segments: tuple[Segment, ...], trains: tuple[Train, ...], step: int
) -> tuple[tuple[Segment, ...], tuple[Train, ...]]:
    """Return the segments and trains with their times rounded up, and give one notice if any changed.

    Args:
        segments: Segments whose running times are rounded.
        trains: Trains whose own running times and least dwells are rounded. Fixed trains are left as they are.
        step: The resolution, in seconds.
    """
    rounder = _Rounder(step)
    rounded = tuple(map(rounder.round_segment, segments)), tuple(map(rounder.round_train, trains))
    if rounder.change_count:
        warn(rounder.notice())
    return rounded


class _Rounder:
    """Rounds times up to a step, counts the changes, and keeps the first few to show as examples."""

    def __init__(self, step: int) -> None:
        self._step = step
        self._examples: list[Message] = []
        self.change_count = 0

    def round_segment(self, segment: Segment) -> Segment:
        runs = (run for times in segment.run.values() for run in (times.forward, times.backward) if run)
        if self._are_round(runs):
            return segment
        by_class = {}
        for class_, times in segment.run.items():
            subject = message(
                "rounding.segment_running_time",
                "running time of {class_name} on {segment}",
                class_name=class_,
                segment=segment.label,
            )
            by_class[class_] = RunTimes(**{direction: self._round_run(run, subject) for direction, run in times if run})
        return segment.model_copy(update={"run": by_class})

    def round_train(self, train: Train) -> Train:
        if train.fixed is not None:
            return train
        count_before = self.change_count
        stops = {station: self._round_stop(stop, train, station) for station, stop in train.stops.items()}
        runs = train.run
        if runs and not self._are_round(runs):
            subject = message("rounding.train_running_time", "running time of train {train}", train=train.id)
            runs = tuple(self._round_run(run, subject) for run in runs)
        return train.model_copy(update={"stops": stops, "run": runs}) if self.change_count > count_before else train

    def notice(self) -> Message:
        """Return the notice that tells of all the changes so far."""
        examples = join_messages("; ", self._examples)
        if self.change_count <= _MAX_CHANGES_LISTED:
            return message(
                "rounding.notice",
                "Times were rounded up to the resolution of {step} s: {examples}.",
                step=self._step,
                examples=examples,
            )
        return message(
            "rounding.notice_and_more",
            "Times were rounded up to the resolution of {step} s: {examples}; and {others} more.",
            step=self._step,
            examples=examples,
            others=self.change_count - _MAX_CHANGES_LISTED,
        )

    def _are_round(self, runs: Iterable[RunTime]) -> bool:
        return all(seconds % self._step == 0 for run in runs for seconds in run)

    def _round_run(self, run: RunTime, subject: Message) -> RunTime:
        pure, start, stop = (self._round(seconds, subject) for seconds in run)
        return pure, start, stop

    def _round_stop(self, stop: Stop, train: Train, station: str) -> Stop:
        """Return the stop with its least dwell rounded, and its longest dwell raised to match if need be."""
        if stop.min % self._step == 0:
            return stop
        subject = message("rounding.dwell", "dwell of train {train} at {station}", train=train.id, station=station)
        least = self._round(stop.min, subject)
        return stop.model_copy(update={"min": least, "max": None if stop.max is None else max(stop.max, least)})

    def _round(self, seconds: int, subject: Message) -> int:
        rounded = round_up(seconds, self._step)
        if rounded != seconds:
            self.change_count += 1
            if self.change_count <= _MAX_CHANGES_LISTED:
                self._examples.append(
                    message(
                        "rounding.change", "{subject}, {old} s to {new} s", subject=subject, old=seconds, new=rounded
                    )
                )
        return rounded
