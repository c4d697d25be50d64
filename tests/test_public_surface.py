"""What a release promises. It may grow, but nothing here may be renamed, reordered or removed."""

import ast
import dataclasses
import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest

import gpu_sa
from gpu_sa.analysis import results
from gpu_sa.cli.main import run
from gpu_sa.diagnostics import doctor
from gpu_sa.engine.compilation import now
from gpu_sa.model import plan

SEARCH = (
    "backend='auto', chains=None, iterations=None, time_limit=None, cooperate=None, seed=0, "
    "threads=None"
)
SIGNATURES = {
    "read": "path=None, *, alpha=None, gamma=None, demands=None, history=None, headroom=None, "
    "beta=0.1, beta_pl=None, capacity=None, vehicles=None, max_length=None, service_time=None, "
    "matrix=None, round=None, shortest_paths=False, depot=None, depot_at=None, column=None, "
    "history_rule=None, missing=None, weekday=None, recent=None, time_windows=False, "
    "max_duration=None, durations=None, speed=None, fleet=None, open=False, optional=False, "
    "limit=None, max_stops=None, recourse=False, overflow_cost=None, poisson=False, "
    "roads=None, profile=None, where=None, unit=None, default_demand=None, strict=False, "
    "config=None",
    "solve": f"problem, *, {SEARCH}, top=5, initial=None, cluster=None, checkpoint=None, "
    "progress=None, prove=False, proof_progress=None",
    "evaluate": "problem, plan, *, actual=None, column=None, missing=None, weekday=None",
    "sweep": f"problem, over, values, *, {SEARCH}, cluster=None, initial=None, progress=None",
    "sensitivity": f"problem, confirm=3, *, {SEARCH}, cluster=None, initial=None, progress=None",
    "backtest": f"problem, plans=12, ahead=14, *, {SEARCH}, cluster=None, progress=None",
    "write": "outcome, path",
    "Problem": "demands, capacity=None, *, coordinates=None, matrix=None, metric='euclidean', "
    "round='none', ids=None, depot='depot', stated=None, alpha=None, gamma=None, beta=0.1, "
    "beta_pl=None, vehicles=None, max_length=None, service_time=0, name='problem', "
    "shortest_paths=False, history_rule=None, fleet=None, depots=(), open=False, windows=None, "
    "service=None, durations=None, speed=None, max_duration=None, prizes=None, loads=None, "
    "limit=None, max_stops=None, recourse=False, overflow_cost=0, poisson=False, "
    "own_alpha=None, own_gamma=None",
    "Vehicle": "capacity=None, *, type=None, count=None, fixed_cost=0, distance_cost=1, "
    "start=None, end=None, max_length=None, max_duration=None, earliest=None, latest=None, "
    "max_stops=None, limit=None",
    "Problem.replace": "self, **changes",
    "Demand": "focals",
    "Demand.exact": "value",
    "Demand.interval": "low, high",
    "Demand.distribution": "probabilities",
    "Demand.history": "orders, headroom=0.25",
    "Demand.daily": "orders, headroom=0.25",
    "Demand.belief": "self, q",
    "Demand.plausibility": "self, q",
    "Demand.discount": "self, reliability, low, high",
    "Demand.combine": "self, other",
    "Demand.conflict": "self, other",
}
PLAN_FIELDS = (
    "problem status routes cost distance belief plausibility violations reason unserved "
    "recourse trips upper_recourse upper_recourse_error"
)
REPLAY = "days overflows promised partial_days partial_overflows"
RUN = "backend chains iterations search_seconds interrupted error"
ROUTE = "stops distance load belief plausibility"
COUNTS = "route_days overflows partial_days"
FIELDS = {
    plan.Route: f"{ROUTE} history_rule past_days past_overflows vehicle start end cost "
    "departure return_ arrivals starts loads recourse trips trips_by_stop upper_recourse "
    "upper_recourse_error",
    plan.Plan: PLAN_FIELDS,
    plan.Result: f"{PLAN_FIELDS} best_chains run settings bound optimal proof best_by_upper",
    plan.Proof: "seconds ignores reason",
    plan.Chain: "chain cost vehicles upper_cost",
    plan.Run: f"{RUN} costs convergence",  # The last two only serve the report.
    results.Evaluation: f"{PLAN_FIELDS} replays",
    results.Replay: REPLAY,
    results.Sweep: "problem over points trusting worst_case interrupted error",
    results.Point: "value plan reason",
    results.Sensitivity: "plan customers confirm interrupted error",
    results.Saving: "id saving plan",
    results.Confirmation: "ids saving plan",
    results.Backtest: "problem rules settings interrupted error",
    results.RuleScore: f"rule {COUNTS} cost vehicles plans expected_recourse trips recourse",
    results.PastPlan: f"day past_days plan reason {COUNTS} trips recourse",
}


def keys(**sections):
    """Paths such as `routes.stops`. The section `top` is the document itself."""
    return {
        key if section == "top" else f"{section}.{key}"
        for section, names in sections.items()
        for key in names.split()
    }


def under(section, paths):
    return {section, *(f"{section}.{path}" for path in paths)}


PLAN = keys(
    top="format_version status cost distance belief plausibility routes warnings settings",
    routes=ROUTE,
    settings="alpha gamma beta beta_pl capacity vehicles max_length service_time round demands "
    "history headroom matrix shortest_paths history_rule depot depot_at column missing weekday "
    "recent fleet open time_windows max_duration durations speed optional limit max_stops "
    "recourse overflow_cost poisson roads profile where unit default_demand strict config",
)
RESULT = PLAN | keys(
    top="best_chains run bound optimal proof",
    best_chains="chain cost vehicles",
    run=RUN,
    settings="backend chains iterations time_limit cooperate seed threads top cluster initial "
    "checkpoint prove",
)
NO_RESULT = {path for path in RESULT if not path.startswith(("routes.", "best_chains."))}
ANALYSIS = keys(top="format_version interrupted error")
TOWN = "town.csv --alpha 0.8 --gamma 0.1 --capacity"
QUICK = "--chains 2 --iterations 20"
DAY = "day.csv --fleet fleet.csv --time-windows --optional --limit pallets=3"
OF_A_DAY = keys(
    top="unserved",
    routes="vehicle start end cost departure return arrivals starts loads loads.pallets",
    settings="limit.pallets",
)
OF_RECOURSE = "recourse trips upper_recourse upper_recourse_error"
PRICED = keys(top=OF_RECOURSE, routes=f"{OF_RECOURSE} trips_by_stop")
DOCUMENTS = {
    f"solve {TOWN} 10 --recourse {QUICK}": RESULT
    | PRICED
    | keys(top="best_by_upper", best_chains="upper_cost"),
    f"sweep {TOWN} 10 --recourse --over beta --values 1 {QUICK}": ANALYSIS
    | keys(top="over points cheapest", points="value")
    | under("points.plan", PLAN | PRICED)
    | under("trusting", PLAN | PRICED)
    | under("worst_case", PLAN | PRICED),
    f"solve {TOWN} 10 {QUICK}": RESULT,
    f"solve {TOWN} 10 {QUICK} --prove": RESULT | keys(proof="seconds ignores reason"),
    f"solve {TOWN} 1": NO_RESULT | {"reason"},
    f"solve {DAY} {QUICK}": RESULT | OF_A_DAY,
    f"evaluate {DAY} plan.sol": PLAN | OF_A_DAY,
    f"evaluate {TOWN} 10 plan.sol": PLAN,
    f"evaluate {TOWN} 10 plan.sol --history past.csv": PLAN
    | keys(routes="history_rule past_days past_overflows"),
    f"evaluate {TOWN} 5 plan.sol --actual days.csv": PLAN
    | {"violations"}
    | under("routes.actual", REPLAY.split()),
    f"sweep {TOWN} 10 --over capacity --values 1,10 {QUICK}": ANALYSIS
    | keys(top="over points", points="value reason")
    | under("points.plan", PLAN)
    | under("trusting", PLAN)
    | under("worst_case", PLAN),
    f"sensitivity {TOWN} 10 --confirm 1 {QUICK}": ANALYSIS
    | keys(top="customers confirm", customers="id saving", confirm="ids saving")
    | under("plan", PLAN)
    | under("confirm.plan", PLAN),
    f"backtest {TOWN} 10 --history past.csv --ahead 1 {QUICK}": ANALYSIS
    | {path for path in RESULT if path.startswith("settings")}
    - keys(settings="top initial checkpoint prove")
    | keys(top="rules", rules=f"rule {COUNTS} cost vehicles", settings="plans ahead")
    | under("rules.plans", keys(top=f"day past_days reason {COUNTS} cost routes")),
    f"inspect {DAY}": keys(
        top="format_version tables totals speeds notes warnings error",
        tables="name file columns error",
        totals="customers depots demand largest_demand largest_capacity vehicles capacity service",
        speeds="low median high unit",
    )
    | under("tables.columns", keys(top="heading role used unit values")),
    f"bench {TOWN} 10 {QUICK}": keys(
        top="format_version instances no_gpu compile_seconds interrupted error",
        instances="name customers chains iterations agree reason",
    )
    | under(
        "instances.trials",
        keys(
            top="backend description seconds moves_per_second speed_up cost chains "
            "seconds_to_match busy move_seconds estimated_move_seconds"
        ),
    ),
    f"bench {TOWN} 10 --runs 2 --iterations 20": keys(
        top="format_version instances interrupted error",
        instances="name customers runs solved iterations trusting best worst mean deviation "
        "difference seconds seconds_per_run bound optimum reason settings",
    )
    | {f"instances.{path}" for path in RESULT | {"settings.runs"} if path.startswith("settings.")}
    - keys(instances="settings.initial settings.checkpoint"),
}


def paths(value):
    if isinstance(value, list):
        return set().union(*map(paths, value))
    if isinstance(value, dict):
        return set().union(*(under(key, paths(inner)) for key, inner in value.items()))
    return set()


@pytest.fixture
def printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("town.csv").write_text("id,x,y,demand\ndepot,0,0,0\na,3,4,4\nb,6,8,5\n")
    Path("days.csv").write_text("day,node,demand\n1,a,4\n1,b,5\n")
    Path("past.csv").write_text("day,node,demand\n1,a,1\n1,b,2\n2,a,2\n2,b,1\n")
    Path("day.csv").write_text(
        "id,x,y,demand,latest,prize,pallets\ndepot,0,0,0,,,\na,3,4,4,60,,1\nb,6,8,5,90,50,2\n"
    )
    Path("fleet.csv").write_text("type,capacity\nvan,10\n")
    Path("plan.sol").write_text("Route #1: 1 2\n")

    def document(line):
        run([*line.split(), "--json"], started=now())
        return json.loads(capsys.readouterr().out)

    return document


def test_names():
    assert set(gpu_sa.__all__) == {
        *("read", "solve", "evaluate", "sweep", "sensitivity", "write", "Problem", "Demand"),
        *("Plan", "Route", "Result", "Evaluation", "Sweep", "Sensitivity"),
        *("backtest", "Backtest"),
        *("Error", "Vehicle", "InputError", "BackendError", "__version__"),
    }
    assert gpu_sa.InputError.__bases__ == (gpu_sa.Error, ValueError)
    assert gpu_sa.BackendError.__bases__ == (gpu_sa.Error, RuntimeError)


@pytest.mark.parametrize("name", sorted(set(gpu_sa.__all__) - {"__version__"}))
def test_each_name_has_a_docstring_and_type_checkers_see_it(name):
    value = getattr(gpu_sa, name)
    assert ast.get_docstring(ast.parse(inspect.getsource(value)).body[0])
    assert (value.__module__, name) in {
        (node.module, alias.name)
        for node in ast.walk(ast.parse(inspect.getsource(gpu_sa)))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    signature = inspect.signature(attrgetter(name)(gpu_sa))
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    assert str(inspect.Signature(bare)) == f"({SIGNATURES[name]})"


@pytest.mark.parametrize("kind", FIELDS)
def test_fields(kind):
    assert [field.name for field in dataclasses.fields(kind)] == FIELDS[kind].split()


def test_attributes_of_a_problem():
    problem = gpu_sa.Problem([4], 10, matrix=[[0, 1], [1, 0]])
    arguments = inspect.signature(gpu_sa.Problem).parameters
    missing = {name for name in arguments if not hasattr(problem, name)}
    assert missing == {"coordinates", "matrix", "metric", "round"}
    assert problem.demands[0].focals == ((4, 4, 1),)


def test_a_backtest_names_the_vehicles_of_a_fleet(printed):
    found = printed(f"backtest {DAY} --history past.csv --ahead 1 --beta 0.5 {QUICK}")
    assert found["rules"][0]["plans"][0]["vehicles"] == ["van"]


@pytest.mark.parametrize("line", DOCUMENTS)
def test_json_keys(line, printed):
    assert paths(printed(line)) == DOCUMENTS[line]


def test_json_keys_of_doctor(printed, monkeypatch):
    monkeypatch.setattr(doctor, "_cluster", lambda: doctor.Finding("cluster", "missing", ""))
    found = paths(printed("doctor"))
    optional = {path for path in found if path.startswith("versions.")}
    assert optional >= keys(versions="gpu-sa python numpy numba")
    assert found - optional == keys(
        top="format_version versions backends auto roads",
        backends="name status details",
        roads="name status details",
    )
