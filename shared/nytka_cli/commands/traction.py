"""`nytka runtime`, `loads`, `intervals` and `energy`: the verbs of traction."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from nytka.errors import InputError
from nytka.messages import message, message_of
from nytka_cli.arguments import AsJson, Picture, ScenarioFile, TimetableFile

_LOAD_STEP_T = 50
"""Railways round a locomotive's load down to a multiple of this."""


def runtime(
    rolling_stock: Annotated[Path, typer.Argument(metavar="TRAIN", help="railtoolkit's rolling-stock YAML.")],
    running_path: Annotated[Path, typer.Argument(metavar="PATH", help="railtoolkit's running-path YAML.")],
    train: Annotated[str | None, typer.Option(metavar="ID", help="Which one, if the file has several.")] = None,
    path: Annotated[str | None, typer.Option(metavar="ID", help="Which one, if the file has several.")] = None,
    stretch: Annotated[float, typer.Option(metavar="PCT", min=0, help="Also drive it on so much more time.")] = 0,
    output: Picture = None,
    as_json: AsJson = False,
) -> None:
    """Work out a train's running time from standstill to standstill, and the work that it takes."""
    from nytka.formats.output import require_writable
    from nytka.formats.railtoolkit import load_path, load_train
    from nytka.model.clock import duration
    from nytka.traction.energy import points_of
    from nytka.traction.line_profile import line_profile_of
    from nytka.traction.running import KWH, EcoDriving, StallError, run

    dynamics = load_train(rolling_stock, train)
    line_profile = line_profile_of(load_path(running_path, path), dynamics, at_head=True)
    try:
        fastest = run(dynamics, line_profile)
    except StallError as error:
        raise InputError(
            message("runtime.train_stalls", "the train {cause}. Give it less load.", cause=message_of(error)),
            str(running_path),
        ) from None
    runs = {"flat out": fastest}
    figures = {
        "running_time_s": fastest.seconds,
        "length_m": line_profile.marks[-1],
        "work_kwh": fastest.traction / KWH,
    }
    if stretch:
        eco_run = EcoDriving(dynamics, line_profile).within(fastest.seconds * (1 + stretch / 100))
        runs[f"with {stretch:g}% more time"] = eco_run
        figures |= {"eased_time_s": eco_run.seconds, "eased_work_kwh": eco_run.traction / KWH}
    if as_json:
        print(json.dumps({name: round(value, 1) for name, value in figures.items()}))
    else:
        for name, motion in runs.items():
            time = f"{duration(round(motion.seconds))} ({motion.seconds:,.1f} s)"
            print(
                f"{line_profile.marks[-1] / 1000:g} km {name}: {time}, {motion.traction / KWH:,.1f} kWh at the wheel."
            )
    if output:
        from nytka.diagram.render import save_figures
        from nytka.diagram.traction import speed_chart

        require_writable(output, rolling_stock, running_path)
        title = f"{rolling_stock.stem} on {running_path.stem}: {duration(round(fastest.seconds))}"
        save_figures([speed_chart(title, {name: points_of(motion) for name, motion in runs.items()})], output)
        print(f"Wrote {output}.", file=sys.stderr)


def loads(
    gradient: Annotated[float, typer.Argument(metavar="GRADIENT", min=0, max=100, help="The ruling gradient, in ‰.")],
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A scenario whose own locomotives to list too.")
    ] = None,
    wagon_mass: Annotated[
        float, typer.Option(metavar="T", min=10, max=250, help="The gross mass of a four-axle wagon.")
    ] = 84,
) -> None:
    """Show the greatest load that each locomotive can take up a gradient."""
    import nytka
    from nytka.formats.validation import parse_value
    from nytka.model.rolling_stock import BUNDLED, Consist
    from nytka.traction.dynamics import greatest_load
    from nytka_cli.output.tables import print_table

    rows = []
    locomotives = nytka.load_scenario(scenario).stock if scenario else BUNDLED
    for name, locomotive in locomotives.items():
        load_t = greatest_load(parse_value(Consist, {"locomotive": name, "wagon_t": wagon_mass}), locomotive, gradient)
        rows.append((name, locomotive.name or "", f"{load_t // _LOAD_STEP_T * _LOAD_STEP_T:,.0f}"))
    print_table(("Locomotive", "Name"), ("Tonnes",), rows)


def intervals(
    scenario: ScenarioFile,
    station: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this station, and the segments beside it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the intervals that come from signals and layouts, and how each is made up."""
    import nytka
    from nytka.model.routes import find_station
    from nytka.traction.blocking_times import headways, station_intervals
    from nytka_cli.output.tables import print_table

    network = nytka.load_scenario(scenario)
    chosen = station and find_station(network, station)
    breakdowns = []
    for segment in network.segments:
        if segment.computed and segment.computed.headways and chosen in (None, segment.from_, segment.to):
            breakdowns += list(headways(network, segment))
    for candidate in network.stations:
        if chosen in (None, candidate.id):
            breakdowns += list(station_intervals(network, candidate))
    if as_json:
        print(
            json.dumps({"intervals": [interval._asdict() | {"seconds": interval.seconds} for interval in breakdowns]})
        )
        return
    if not breakdowns:
        print("Every interval here is given by hand. Add a station's layout, or leave a segment's headway out.")
        return
    rows = []
    for interval in breakdowns:
        label, *neighbours = (network.station[name].label for name in interval.place)
        if len(neighbours) == 1:
            place = f"{label} – {neighbours[0]}"
        else:
            place = f"{label}, from {' and '.join(dict.fromkeys(neighbours))}"
        terms = " + ".join(f"{name} {seconds:.1f}" for name, seconds in interval.terms.items())
        rows.append((interval.rule, place, f"{interval.first}, then {interval.second}", terms, str(interval.seconds)))
    print_table(("Interval", "Where", "Trains", "Working"), ("Seconds",), rows)


def energy(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    train: Annotated[str | None, typer.Option(metavar="ID", help="Only this train; -o draws its speed.")] = None,
    output: Picture = None,
    as_json: AsJson = False,
) -> None:
    """Show the electricity or the fuel of each path, and what eco-driving saves."""
    import nytka
    from nytka.errors import unknown_name_message
    from nytka.formats.output import require_writable
    from nytka.rules.checker import paths_on_route
    from nytka.traction.energy import energy as energy_of
    from nytka.traction.energy import speed_profile
    from nytka_cli.output.tables import print_table

    network, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    paths = {path.train: path for _, path in paths_on_route(network, planned)}
    if train is not None and train not in paths:
        raise InputError(
            unknown_name_message(message("energy.path_of_train", "path of train"), train, paths), "--train"
        )
    if output and train is None:
        raise InputError(
            message("energy.picture_needs_train", "the picture is of one train. Name it with --train."), "-o"
        )
    report = energy_of(network, nytka.Timetable(paths=(paths[train],)) if train else planned)
    if as_json:
        print(report.model_dump_json())
    else:
        rows = []
        for path in report.paths:
            amounts = path.km, path.flat_out_kwh, path.energy_kwh, path.fuel_kg
            rows.append(
                (path.train, path.traction, *("" if amount is None else f"{amount:,.0f}" for amount in amounts))
            )
        print_table(("Train", "Traction"), ("Km", "Flat out, kWh", "With care, kWh", "Fuel, kg"), rows)
        used = f"{report.electricity_kwh:,.0f} kWh and {report.fuel_kg:,.0f} kg of fuel"
        print(f"{used}; {report.saving_kwh:,.0f} kWh saved.")
        if report.left_out:
            print(f"{report.left_out} trains are left out, for want of a locomotive or of a profile on their route.")
    if output and train:
        from nytka.diagram.render import save_figures
        from nytka.diagram.traction import speed_chart

        require_writable(output, scenario, timetable)
        profile = speed_profile(network, network.train[train], paths[train])
        stations = {network.station[mark.station].label: mark.m for mark in profile.stations}
        save_figures([speed_chart(f"Train {train}", {"driven with care": profile.points}, stations)], output)
        print(f"Wrote {output}.", file=sys.stderr)
