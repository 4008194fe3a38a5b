"""Running times and dwells, rounded up to the scenario's resolution."""

from nytka.errors import warn
from nytka.model.clock import round_up
from nytka.model.network import RunTimes, Segment
from nytka.model.trains import Stop, Train
from nytka.model.values import RunTime


def round_to_resolution(
    segments: tuple[Segment, ...], trains: tuple[Train, ...], step: int
) -> tuple[tuple[Segment, ...], tuple[Train, ...]]:
    """Round up, and say so in one notice."""
    rounder = _Rounder(step)
    rounded = tuple(map(rounder.segment, segments)), tuple(map(rounder.train, trains))
    if changes := rounder.changes:
        more = f"; and {len(changes) - 3} more" if len(changes) > 3 else ""
        listed = "; ".join(changes[:3])
        warn(f"Times were rounded up to the resolution of {step} s: {listed}{more}.")
    return rounded


class _Rounder:
    def __init__(self, step: int) -> None:
        self.step = step
        self.changes: list[str] = []

    def seconds(self, value: int, where: str) -> int:
        if value % self.step:
            self.changes.append(f"{where}, {value} s to {round_up(value, self.step)} s")
        return round_up(value, self.step)

    def run(self, run: RunTime, where: str) -> RunTime:
        return self.seconds(run[0], where), self.seconds(run[1], where), self.seconds(run[2], where)

    def segment(self, segment: Segment) -> Segment:
        before, run = len(self.changes), {}
        for name, times in segment.run.items():
            where = f"running time of {name} on {segment.label}"
            run[name] = RunTimes(**{way: self.run(given, where) for way, given in times if given})
        return segment.model_copy(update={"run": run}) if len(self.changes) > before else segment

    def stop(self, stop: Stop, where: str) -> Stop:
        if stop.min % self.step == 0:
            return stop
        least = self.seconds(stop.min, where)
        return stop.model_copy(update={"min": least, "max": None if stop.max is None else max(stop.max, least)})

    def train(self, train: Train) -> Train:
        if train.fixed is not None:
            return train
        before = len(self.changes)
        stops = {name: self.stop(stop, f"dwell of train {train.id} at {name}") for name, stop in train.stops.items()}
        run = train.run and tuple(self.run(times, f"running time of train {train.id}") for times in train.run)
        return train.model_copy(update={"stops": stops, "run": run}) if len(self.changes) > before else train
