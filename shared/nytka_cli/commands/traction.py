"""The verbs of traction: running times, loads, intervals and energy."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from nytka.errors import InputError
from nytka_cli.arguments import AsJson, ScenarioFile, TimetableFile

Picture = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="A picture: svg, png or pdf.")]


def runtime(
    rolling_stock: Annotated[Path, typer.Argument(metavar="TRAIN", help="railtoolkit's rolling-stock YAML.")],
    running_path: Annotated[Path, typer.Argument(metavar="PATH", help="railtoolkit's running-path YAML.")],
    train: Annotated[str | None, typer.Option(metavar="ID", help="If the file has several.")] = None,
    path: Annotated[str | None, typer.Option(metavar="ID", help="If the file has several.")] = None,
    stretch: Annotated[float, typer.Option(metavar="PCT", min=0, help="Also drive it on so much more time.")] = 0,
    output: Picture = None,
    as_json: AsJson = False,
) -> None:
    """A train's running time from standstill to standstill, and the work that it takes."""
    from nytka.formats.output import require_writable
    from nytka.formats.railtoolkit import load_path, load_train
    from nytka.model.clock import duration
    from nytka.traction.energy import points_of
    from nytka.traction.line_profile import line_profile_of
    from nytka.traction.running import KWH, EcoDriving, StallError, run

    dynamics = load_train(rolling_stock, train)
    course = line_profile_of(load_path(running_path, path), dynamics, at_head=True)
    try:
        runs = {"flat out": (quickest := run(dynamics, course))}
    except StallError as error:
        raise InputError(f"the train {error}. Give it less load.", str(running_path)) from None
    figures = {"running_time_s": quickest.seconds, "length_m": course.marks[-1], "work_kwh": quickest.traction / KWH}
    if stretch:
        runs[f"with {stretch:g}% more time"] = eased = EcoDriving(dynamics, course).within(
            quickest.seconds * (1 + stretch / 100)
        )
        figures |= {"eased_time_s": eased.seconds, "eased_work_kwh": eased.traction / KWH}
    if as_json:
        print(json.dumps({name: round(value, 1) for name, value in figures.items()}))
    for name, own in () if as_json else runs.items():
        work = f"{own.traction / KWH:,.1f} kWh at the wheel"
        print(f"{course.marks[-1] / 1000:g} km {name}: {duration(round(own.seconds))} ({own.seconds:,.1f} s), {work}.")
    if output:
        from nytka.diagram.render import save_figures
        from nytka.diagram.traction import speed_chart

        require_writable(output, rolling_stock, running_path)
        title = f"{rolling_stock.stem} on {running_path.stem}: {duration(round(quickest.seconds))}"
        save_figures([speed_chart(title, {name: points_of(own) for name, own in runs.items()})], output)
        print(f"Wrote {output}.", file=sys.stderr)


def loads(
    gradient: Annotated[float, typer.Argument(metavar="GRADIENT", min=0, max=100, help="The ruling one, in ‰.")],
    scenario: Annotated[Path | None, typer.Option(metavar="FILE", help="For its own locomotives too.")] = None,
    wagon_mass: Annotated[float, typer.Option(metavar="T", min=10, max=250, help="Gross, on four axles.")] = 84,
) -> None:
    """The greatest load that each locomotive can take up a gradient."""
    import nytka
    from nytka.formats.validation import parse_value
    from nytka.model.rolling_stock import BUNDLED, Consist
    from nytka.traction.dynamics import greatest_load
    from nytka_cli.output.tables import print_table

    rows = []
    for name, own in (nytka.load_scenario(scenario).stock if scenario else BUNDLED).items():
        most = greatest_load(parse_value(Consist, {"locomotive": name, "wagon_t": wagon_mass}), own, gradient)
        rows.append((name, own.name or "", f"{most // 50 * 50:,.0f}"))
    print_table(("Locomotive", "Name"), ("Tonnes",), rows)


def intervals(
    scenario: ScenarioFile,
    station: Annotated[str | None, typer.Option(metavar="ID", help="Only it, and the segments beside it.")] = None,
    as_json: AsJson = False,
) -> None:
    """The intervals that come from signals and layouts, each with its working."""
    import nytka
    from nytka.model.routes import find_station
    from nytka.traction.blocking_times import headways, station_intervals
    from nytka_cli.output.tables import print_table

    network = nytka.load_scenario(scenario)
    only = station and find_station(network, station)
    segments = (
        own for own in network.segments if own.computed and own.computed.headways and only in (None, own.from_, own.to)
    )
    found = [working for own in segments for working in headways(network, own)]
    found += (
        working for own in network.stations if only in (None, own.id) for working in station_intervals(network, own)
    )
    if as_json:
        print(json.dumps({"intervals": [own._asdict() | {"seconds": own.seconds} for own in found]}))
        return
    if not found:
        print("Every interval here is given by hand. Add a station's layout, or leave a segment's headway out.")
        return
    rows = []
    for own in found:
        here, *sides = (network.station[name].label for name in own.place)
        place = f"{here} – {sides[0]}" if len(sides) == 1 else f"{here}, from {' and '.join(dict.fromkeys(sides))}"
        terms = " + ".join(f"{name} {seconds:.1f}" for name, seconds in own.terms.items())
        rows.append((own.rule, place, f"{own.first}, then {own.second}", terms, str(own.seconds)))
    print_table(("Interval", "Where", "Trains", "Working"), ("Seconds",), rows)


def energy(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    train: Annotated[str | None, typer.Option(metavar="ID", help="Only this one; -o draws its speed.")] = None,
    output: Picture = None,
    as_json: AsJson = False,
) -> None:
    """The electricity or the fuel of each path, and what careful driving saves."""
    import nytka
    from nytka.errors import unknown_name_message
    from nytka.formats.output import require_writable
    from nytka.rules.checker import paths_on_route
    from nytka.traction import energy as reckoning
    from nytka_cli.output.tables import print_table

    network, planned = nytka.load_scenario(scenario), nytka.load_timetable(timetable)
    paths = {own.id: path for own, path in paths_on_route(network, planned)}
    if train is not None and train not in paths:
        raise InputError(unknown_name_message("path of train", train, paths), "--train")
    if output and train is None:
        raise InputError("the picture is of one train. Name it with --train.", "-o")
    found = reckoning.energy(network, nytka.Timetable(paths=(paths[train],)) if train else planned)
    if as_json:
        print(found.model_dump_json())
    else:
        figures = ((own, (own.km, own.flat_out_kwh, own.energy_kwh, own.fuel_kg)) for own in found.paths)
        rows = ((own.train, own.traction, *("" if a is None else f"{a:,.0f}" for a in row)) for own, row in figures)
        print_table(("Train", "Traction"), ("Km", "Flat out, kWh", "With care, kWh", "Fuel, kg"), rows)
        print(
            f"{found.electricity_kwh:,.0f} kWh and {found.fuel_kg:,.0f} kg of fuel; {found.saving_kwh:,.0f} kWh saved."
        )
        if found.left_out:
            print(f"{found.left_out} trains are left out, for want of a locomotive or of a profile on their route.")
    if output and train:
        from nytka.diagram.render import save_figures
        from nytka.diagram.traction import speed_chart

        require_writable(output, scenario, timetable)
        profile = reckoning.speed_profile(network, network.train[train], paths[train])
        stations = {network.station[own.station].label: own.m for own in profile.stations}
        save_figures([speed_chart(f"Train {train}", {"driven with care": profile.points}, stations)], output)
        print(f"Wrote {output}.", file=sys.stderr)
