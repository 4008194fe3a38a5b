import threading

import pytest

import nytka
from nytka.errors import InputError
from nytka.examples import example
from nytka.paths.baseline import Baseline
from nytka.paths.decoding import decode
from nytka.paths.encoding import Encoding
from nytka.paths.solution import WorkingSolution
from nytka.search.annealing.fusion import fuse
from nytka.search.annealing.retiming import retime
from nytka.search.annealing.worker_state import copy_paths
from tests.support.builders import fixed, line, planned, times_of, timetable, train
from tests.support.random_cases import random_scenario

QUICK_LIMITS = {"search": {"iterations": 3000}, "exact": {"time_limit": 120}, "priority": {}}
ROUNDING = 0.011


def cost(scenario, method, **options):
    return nytka.check(scenario, nytka.plan(scenario, method=method, **QUICK_LIMITS[method] | options)).cost


def solution_with(scenario, **times):
    solution = WorkingSolution(Encoding(scenario))
    for number, path in enumerate(timetable(scenario, **times).paths):
        solution.load_draft(number, path)
        solution.place(number)
    return solution


@pytest.mark.parametrize("batch", [0, *(pytest.param(batch, marks=pytest.mark.thorough) for batch in (1, 2, 3))])
def test_search_never_beats_the_optimum_that_exact_proves_and_seldom_misses_it(batch):
    seeds_improved, seeds_missed = [], []
    for seed in range(40 * batch, 40 * batch + 40):
        scenario = random_scenario(seed, trains=5, tight_max_wait=seed % 4 == 0)
        proven = nytka.plan(scenario, method="exact", time_limit=120).planning
        assert proven.optimal, seed
        search_cost = cost(scenario, "search")
        assert search_cost >= proven.bound - ROUNDING, seed
        if search_cost > proven.bound + ROUNDING:
            seeds_missed.append(seed)
        if cost(scenario, "priority") > proven.bound + ROUNDING:
            seeds_improved.append(seed)
    assert len(seeds_improved) >= 5
    assert len(seeds_missed) <= 1


def test_priority_threads_the_first_class_first_and_search_swaps_who_waits():
    #  A ──── B     both want the one line at 08:00; the first class's time is worth less
    scenario = line("AB", train("a", "AB", "08:00", latest="09:00"), train("b", "BA", "08:00", latest="09:00"))
    rates = scenario.classes["any"]
    trains = [scenario.trains[0].model_copy(update={"class_": "dear", "run": ((600, 0, 0),)}), scenario.trains[1]]
    classes = {"any": rates, "dear": rates.model_copy(update={"priority": 2, "shift_cost": 7200})}
    scenario = scenario.model_copy(update={"classes": classes, "trains": trains})
    assert times_of(planned(scenario)["a"]) == "08:11 08:21"
    assert times_of(planned(scenario, method="search", iterations=200)["a"]) == "08:00 08:10"


def test_retiming_moves_a_whole_queue_that_no_train_can_move_alone():
    # Each train is as near its wish as its neighbours allow; together they are best 12 minutes earlier.
    scenario = line("AB", *(train(name, "AB", "08:00", "07:00", "09:00") for name in "abc"))
    solution = solution_with(scenario, a="08:00 08:10", b="08:12 08:22", c="08:24 08:34")
    retime(solution.problem, solution.arrays, solution.workspace, 100)
    paths, _ = decode(solution.encoding, solution.arrays)
    assert [times_of(path) for path in paths.values()] == ["07:48 07:58", "08:00 08:10", "08:12 08:22"]


def test_fusion_takes_the_better_half_of_each_plan():
    wishes = {"a": "08:00", "b": "08:00", "c": "14:00"}
    scenario = line("AB", *(train(name, "AB", wish, latest="20:00") for name, wish in wishes.items()))
    solution = solution_with(scenario, a="08:00 08:10", b="09:00 09:10", c="14:00 14:10")
    donor = solution_with(scenario, a="08:12 08:22", b="08:00 08:10", c="18:00 18:10")
    fuse(solution.problem, solution.arrays, solution.workspace, copy_paths(donor.arrays))
    paths, _ = decode(solution.encoding, solution.arrays)
    assert [times_of(path) for path in paths.values()] == ["08:12 08:22", "08:00 08:10", "14:00 14:10"]


def test_a_seed_and_an_iteration_limit_repeat_the_result():
    scenario = example("kupiansk-odesa")
    first, again, other = (nytka.plan(scenario, iterations=1500, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.paths != other.paths


def test_progress_shows_the_cost_falling_and_stopping_keeps_the_best_plan():
    scenario, stop, costs = example("kupiansk-odesa"), threading.Event(), []

    def watch(progress):
        costs.append(progress.cost)
        if costs[-1] < costs[0]:
            stop.set()

    result = nytka.plan(scenario, time_limit=3600, on_progress=watch, stop=stop)
    assert result.planning.interrupted
    assert costs == sorted(costs, reverse=True)
    assert nytka.check(scenario, result).cost <= costs[-1] + 0.01
    assert costs[-1] + 0.01 < costs[0]


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_fixed_train_gives_up_the_one_track_that_suits_another(method):
    loop = {"B": {"tracks": [{"id": "long", "platform": False}, {"id": "short", "length_m": 300}]}}
    trains = fixed("f", "AB", "07:00 07:10/09:00"), train("a", "ABC", "08:00", stops={"B": {"min": 60}}, length_m=700)
    paths = planned(line("ABC", *trains, at=loop), method=method, **QUICK_LIMITS[method])
    assert paths["f"].calls[1].track == "short"
    assert paths["a"].calls[1].track == "long"


@pytest.mark.parametrize("method", QUICK_LIMITS)
def test_stays_that_overlap_all_round_the_clock_are_not_just_counted(method):
    # Never more than two trains stand at B, yet each overlaps both others, so two tracks cannot hold the three.
    trains = [
        train(name, "ABC", f"{hour}:00", stops={"B": {"min": "9h"}}) for name, hour in (("a", 0), ("b", 8), ("c", 16))
    ]
    assert len(planned(line("ABC", *trains), method=method, **QUICK_LIMITS[method])) == 2


@pytest.mark.parametrize("method", QUICK_LIMITS)
def test_a_baseline_keeps_a_path_unless_moving_it_pays(method):
    scenario = line("AB", train("a", "AB", "08:00", latest="09:00"), train("new", "AB", "12:00"))
    before = timetable(scenario, a="08:30 08:40")
    assert times_of(planned(scenario, method=method, baseline=before, **QUICK_LIMITS[method])["a"]) == "08:30 08:40"
    cheap = Baseline(before, move_cost=600)
    changes = cheap.changes(scenario, nytka.plan(scenario, method=method, baseline=cheap, **QUICK_LIMITS[method]))
    assert [(move.train, move.seconds, move.cost) for move in changes.moved] == [("a", -1800, 300)]
    assert changes.kept == []
    assert changes.added == ["new"]
    assert changes.dropped == []


@pytest.mark.parametrize("method", QUICK_LIMITS)
@pytest.mark.parametrize("trains", [[], [fixed("f", "AB", "08:00 08:10")]], ids=["no trains", "fixed alone"])
def test_nothing_to_plan_costs_nothing(method, trains):
    assert cost(line("AB", *trains), method) == 0


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": float("nan")}, {"workers": 0}, {"method": "serch"}]
)
def test_a_bad_option_is_an_input_error(options):
    with pytest.raises(InputError):
        nytka.plan(example("meet"), **options)
