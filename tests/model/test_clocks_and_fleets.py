"""What the rules of a real day say, and what they refuse."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest

from gpu_sa import Demand, InputError, Problem, Vehicle, evaluate
from gpu_sa.io.plans.checkpoint import fingerprint, read_checkpoint, write_checkpoint
from gpu_sa.model.check import check_plan, route_allowed
from gpu_sa.model.impossible import why_impossible
from gpu_sa.model.vehicles import Tour
from gpu_sa.solver.initial import with_initial
from gpu_sa.solver.variants import part_of
from tests.mixes import random_mix

VAN, TRUCK = Vehicle(5, type="van", count=1), Vehicle(20, type="truck", count=1, fixed_cost=7)


def street(demands=(4, 4, 4), capacity=10, **rules):
    """Customers a, b and c at 10, 20 and 30, and a further depot at 40 if one is named."""
    places = 4 + len(rules.get("depots", ()))
    arguments = {"coordinates": [(10 * at, 0) for at in range(places)], "ids": list("abc")}
    return Problem(demands, capacity, **arguments | rules)


def window_of_c(earliest, latest):
    return [None, None, None, (earliest, latest)]


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        (
            {"windows": [("8:00", None), *window_of_c(None, "8:29")[1:]], "speed": 40},
            "service at c starts at 08:45, 16 minutes after the latest time of 08:29",
        ),
        (
            {"windows": [(0, 59.5), None, None, None]},
            "it reaches depot at 60, 0.5 minutes after the latest time of 59.5",
        ),
        (
            {"fleet": [Vehicle(latest=32)], "open": True, "service_time": 1},
            "it ends at 33, 1 minute after the latest time of 32",
        ),
        (
            {"windows": [None, (0, 10), None, (50, None)], "max_duration": 70},
            "it takes 80 minutes, which is 10 minutes above the limit of 70",
        ),
        (
            {"durations": np.where(np.eye(4, k=1), math.inf, 1)},
            "the durations have no road from depot to a",
        ),
        ({"max_stops": 2}, "it has 3 stops, above the limit of 2"),
        (
            {"loads": {"m3": [0.1, 0.2, 0.1]}, "limit": {"m3": 0.3}},
            "its load of m3 is 0.4, above the limit of 0.3",
        ),
        ({"fleet": [Vehicle(max_length=59)]}, "its length is 60, above the limit of 59"),
    ],
)
def test_a_fault_says_where_and_by_how_much(rules, fault):
    plan = check_plan(street(capacity=12, **rules), [[1, 2, 3]])
    assert plan.violations[0] == f"route 1 (customers a, b, c): {fault}"


def test_each_type_has_its_own_capacity_and_count():
    problem = street(fleet=[VAN, TRUCK])
    plan = check_plan(problem, [Tour([1, 2], 0), [3]])
    assert plan.violations[0] == "the plan uses 2 of the type 'van', but the fleet has 1"
    assert "fits the capacity of 5 with a belief of 0" in plan.violations[1]
    assert check_plan(problem, [Tour([1, 2], 1), [3]]).cost == 7 + 40 + 60


@pytest.mark.parametrize("late", [0, 1e-13])
def test_a_tie_in_decimals_is_on_time_and_a_hair_more_is_not(late):
    legs = [[0, 0.1, 9, 9], [9, 0, 0.2, 9], [9, 9, 0, 0.4], [9, 9, 9, 0]]
    windows = [None, None, (0, f"{0.3 - late:.13f}"), None]
    assert route_allowed(street(matrix=legs, windows=windows), [1, 2]) == (not late)
    assert route_allowed(street(durations=legs, windows=windows), [1, 2]) == (not late)


def test_a_tie_between_decimal_coordinates_is_on_time():
    places = [(1000.1, 0.7), (1000.4, 1.1), (0, 0), (0, 0)]
    for latest, allowed in ((0.5, True), (0.4999999, False)):
        problem = street(coordinates=places, windows=[None, (0, latest), None, None])
        assert route_allowed(problem, [1]) == allowed


def test_times_follow_the_shortest_way_where_there_is_no_road():
    no = math.inf
    legs = [[0, 1, no, 9], [1, 0, 1, no], [no, 1, 0, 1], [9, no, 1, 0]]
    minutes = [[0, 5, no, 1], [5, 0, 7, no], [no, 7, 0, 2], [1, no, 2, 0]]
    timing = street(matrix=legs, durations=minutes, shortest_paths=True).timing
    assert timing.legs([0, 1, 0], [2, 3, 3]).tolist() == [12, 9, 1]


@pytest.mark.parametrize(("rule", "legs"), [("dimacs", [1.4, 0.3]), ("milli", [1.414, 0.3])])
def test_rounding(rule, legs):
    problem = street(coordinates=[(0, 0), (1, 1), (0.7, 0), (0.4, 0)], round=rule)
    assert problem.distances.legs([0, 2], [1, 3]).tolist() == legs


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"windows": window_of_c(0, 29)}, "customer c .* cannot start before 30, .* is 29"),
        ({"windows": [(0, 59), None, None, None]}, "customer c .* ends before 60, .* is 59"),
        ({"max_duration": 39}, "customer b .* at least 40 minutes, .* 39; the same goes for 1"),
        ({"loads": {"m3": [1, 3, 1]}, "limit": {"m3": 2}}, "customer b .* m3 is 3, .* limit of 2"),
        (
            {"demands": [4, 4, 9], "fleet": [VAN, replace(TRUCK, max_length=50)]},
            "no type of vehicle can serve customer c: for 'van', it .* capacity of 5 .*; "
            "for 'truck', it is out of reach",
        ),
        (
            {"demands": [9, 9, 9], "fleet": [VAN, TRUCK]},
            r"demands add up to at least 27, .* room for 25 \(1 of 'van' with 5, 1 of 'truck'",
        ),
        ({"max_stops": 1, "vehicles": 2}, "at least 3 vehicles are needed to make 3 stops"),
        ({"max_stops": 1, "fleet": [VAN, TRUCK]}, "the stops add up to at least 3"),
        (
            {"loads": {"m3": [2, 2, 2]}, "limit": {"m3": 3}, "vehicles": 2},
            "at least 3 vehicles are needed to carry the m3",
        ),
        (
            {"service": [100] * 3, "max_duration": 200, "vehicles": 2},
            "at least 3 vehicles are needed to do the driving and the service",
        ),
    ],
)
def test_what_is_impossible_is_named_until_it_is_optional(rules, reason):
    assert re.search(f"{reason}.*--optional", why_impossible(street(**rules)))
    assert why_impossible(street(**rules, prizes=[None, 1, 1])) is None


def test_a_customer_may_be_in_time_only_by_way_of_another_or_from_another_depot():
    minutes = [[0, 1, 1, 50], [1, 0, 1, 1], [1, 1, 0, 50], [1, 1, 1, 0]]
    assert why_impossible(street(durations=minutes, windows=window_of_c(0, 2))) is None
    assert why_impossible(street(durations=minutes, windows=window_of_c(0, 1.9)))
    rules = {"depots": ["far"], "windows": [*window_of_c(0, 10), None]}
    assert why_impossible(street(**rules, fleet=[Vehicle(), Vehicle(start="far")])) is None
    assert why_impossible(street(**rules, fleet=[Vehicle(), Vehicle(start="far", count=0)]))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"capacity": None}, "needs a capacity or a fleet"),
        ({"capacity": None, "fleet": [Vehicle()]}, "'type 1': it needs a capacity"),
        ({"fleet": [{"capacity": 3}]}, "fleet must be a list of Vehicle"),
        ({"fleet": [VAN, VAN]}, "two types called 'van'"),
        ({"fleet": [replace(VAN, count=0)]}, "every count is 0"),
        ({"fleet": [replace(VAN, start="a")]}, "'van': its start 'a' is none of the depots"),
        ({"fleet": [replace(VAN, fixed_cost=-1)]}, "fixed_cost must not be negative"),
        ({"depots": ["far"]}, "further depots need a fleet"),
        ({"depots": ["a"]}, "'a' is used twice"),
        ({"windows": window_of_c(datetime(2025, 1, 6, 8), None)}, "of c .*without a date"),
        ({"windows": window_of_c(time(8, tzinfo=UTC), None)}, "of c .*or a zone"),
        ({"service": timedelta(minutes=-1)}, "the service of a"),
        ({"windows": [None] * 3}, "windows needs an entry for each place.*4, not 3"),
        ({"windows": [0, 1, 2, 3]}, "the window of depot must be a pair"),
        ({"windows": window_of_c("22:00", "1:00")}, "window of c: .*after midnight, write 25:00"),
        ({"windows": window_of_c("8:75", None)}, "must be minutes or HH:MM"),
        ({"speed": 50, "durations": np.ones((4, 4))}, "give one of them"),
        ({"durations": np.ones((3, 3))}, r"durations must have the shape \(4, 4\)"),
        ({"metric": "great-circle", "max_duration": 60}, "give --speed"),
        ({"limit": {"m3": 1}}, "loads has no amounts"),
        ({"loads": {"m3": [1, 1, 1]}}, "no limit on it"),
        ({"prizes": [1, -1, 1]}, "the prize of b must not be negative"),
        ({"open": "no"}, "open must be True or False"),
        ({"max_stops": 0}, "max-stops must be a whole number from 1"),
    ],
)
def test_refusals(rules, message):
    with pytest.raises(InputError, match=message):
        street(**rules)


def test_arrays_say_no_limit_with_nan_and_are_copied():
    windows = np.array([[0, np.inf], [np.nan, 10], [20, np.nan], [np.nan, np.nan]])
    problem = street(windows=windows, prizes=iter(np.array([np.nan, 2, np.inf])))
    windows[1, 1] = 1
    again = problem.replace(beta=0)
    assert again.windows == ((0, None), (0, 10), (20, None), (0, None))
    assert again.prizes == (None, 2, None)


def test_a_route_must_name_its_vehicle_where_there_is_a_choice():
    problem = street(fleet=[VAN, TRUCK])
    named = [{"vehicle": "truck", "stops": ["a", "b", "c"]}]
    assert evaluate(problem, named).status == "feasible"
    assert with_initial(problem, evaluate(problem, named))[1] == [Tour([1, 2, 3], 1)]
    with pytest.raises(InputError, match="each route needs its type of vehicle, one of 'van'"):
        evaluate(problem, [["a", "b", "c"]])
    with pytest.raises(InputError, match="the fleet has no type 'bus'"):
        evaluate(problem, [{"vehicle": "bus", "stops": ["a"]}])


def test_recorded_days_are_replayed_on_each_route_s_own_vehicle(tmp_path):
    (days := tmp_path / "days.csv").write_text("day,id,demand\n1,a,6\n1,b,6\n1,c,6\n")
    plan = [{"vehicle": "van", "stops": ["a"]}, {"vehicle": "truck", "stops": ["b", "c"]}]
    replays = evaluate(street(fleet=[VAN, TRUCK]), plan, actual=days).replays
    assert [replay.overflows for replay in replays] == [1, 0]


def test_past_days_go_by_each_route_s_own_vehicle():
    problem = street([Demand.daily([3] * 30)] * 3, fleet=[VAN, TRUCK], history_rule="days")
    assert [route_allowed(problem, Tour([1, 2], kind)) for kind in (0, 1)] == [False, True]


def test_times_and_fleets_as_a_data_frame_holds_them():
    class Frame:
        columns = ("earliest", "latest")

        def to_numpy(self):
            return np.array([(np.nan, np.nan)] * 3 + [(time(8), time(8, 30, 30))], object)

    van = Vehicle(10, type=np.nan, count=np.nan, fixed_cost=np.nan, end=np.nan)
    problem = street(windows=Frame(), service=timedelta(seconds=90), fleet=[van], speed=60)
    typed = street(
        windows=window_of_c("8:00", 510.5), service=[1.5] * 3, fleet=[Vehicle(10)], speed=60
    )
    assert (problem.windows, problem.service) == (typed.windows, typed.service)
    assert problem.types == typed.types
    assert street(service=np.full(3, 90 * 10**9, "timedelta64[ns]")).service == typed.service
    assert problem.timing.shows_clock


def test_a_near_miss_does_not_look_like_a_tie():
    def fault(limit):
        return evaluate(
            street(capacity=12, max_duration=limit, speed=70), [list("abc")]
        ).violations[0]

    assert "takes 51.43 minutes, which is 1.43 minutes above" in fault(50)
    assert "which is 0.000571429 minutes above the limit of 51.428" in fault(51.428)


def test_too_few_vehicles_are_blamed_on_the_limit_that_binds():
    assert "but --vehicles allows 1" in why_impossible(street(fleet=[Vehicle(5)], vehicles=1))


def test_every_rule_changes_a_checkpoint_s_digest_and_idle_options_do_not():
    changes = [
        *({"windows": window_of_c(*window)} for window in ((0, 99), (1, 99), (0, 98))),
        *({"max_duration": 99, **more} for more in ({}, {"speed": 70}, {"service": [1, 0, 0]})),
        *({"max_duration": 99, "durations": np.full((4, 4), each)} for each in (1, 2)),
        *({"prizes": prizes} for prizes in ([1, None, None], [None, 1, None])),
        *({"loads": {"m3": [1, 1, load]}, "limit": {"m3": 3}} for load in (1, 2)),
        *({"fleet": [Vehicle(**{field: 9})]} for field in ("capacity", "count", "fixed_cost")),
        *({"fleet": [Vehicle(**{field: 9})]} for field in ("distance_cost", "max_length")),
        *({"fleet": [Vehicle(**{field: 9})]} for field in ("earliest", "latest", "max_stops")),
        *({"open": True}, {"max_stops": 2}, {"round": "milli"}, {}),
    ]
    assert len({fingerprint(street(**change)) for change in changes}) == len(changes)
    assert fingerprint(street(speed=50, prizes=[None] * 3)) == fingerprint(street())


def test_a_checkpoint_keeps_vehicles_and_may_leave_out_only_the_optional(tmp_path):
    problem, path = street(fleet=[VAN, TRUCK], prizes=[None, None, 5]), tmp_path / "saved.json"
    write_checkpoint(path, check_plan(problem, [Tour([2, 1], 1)]), "digest", 0.5)
    assert read_checkpoint(path, problem, "digest").routes == [Tour([2, 1], 1)]
    write_checkpoint(path, check_plan(problem, [Tour([2, 3], 1)]), "digest", 0.5)
    with pytest.raises(InputError, match="damaged"):
        read_checkpoint(path, problem, "digest")


@pytest.mark.parametrize("seed", range(10))
def test_a_part_of_a_problem_judges_its_routes_as_the_whole_does(seed):
    problem, _ = random_mix(seed, 4)
    part = part_of(problem, [2, 4], problem.vehicles)
    for kind in range(len(problem.types)):
        whole = check_plan(problem, [Tour([4, 2], kind)])
        assert check_plan(part, [Tour([2, 1], kind)]).routes == whole.routes
