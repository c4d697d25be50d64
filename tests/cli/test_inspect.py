"""`inspect`, `--config`, `--strict` and a plan's warnings."""

import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from gpu_sa.cli.config import config_text
from gpu_sa.cli.options import ProblemOptions, SearchOptions

QUICK = "--backend cpu --iterations 0"
JOB = "in/shops.csv --history in/sales.csv --capacity 20 --beta 0.5"


@pytest.fixture(autouse=True)
def _files(folder):
    (folder / "in").mkdir()
    for name, text in {
        "shops.csv": "Shop,Ref,x,y,Opens,Hue|Hub,H,0,0,,|Mill,K1,3,4,8:00,[red]|Quay,K2,6,8,,",
        "sales.csv": "Date,Ref,Weight (kg)|2026-01-05,K1,4|2026-01-05,K2,5",
        "plan.csv": "route,id|1,K2|1,K1",
    }.items():
        (folder / "in" / name).write_text(text.replace("|", "\n"))


def test_every_column_with_its_role_unit_and_values_and_then_the_totals(cli):
    ending = cli(f"inspect {JOB} --speed 30")
    assert ending.status == 0
    for words in (
        "Shop id Hub | Mill | Quay",
        "Opens earliest (not used) HH:MM 8:00",
        "Hue - [red]",
        "Weight (kg) demand kg 4 | 5",
        "'Hub' is taken as the depot",
        "at their medians, come to 7.31",
        "The implied speed is 30 units of distance an hour.",
        "are not enforced: give --time-windows",
    ):
        assert words in ending.prose


def test_an_ordinary_run_has_a_line_a_table_and_its_warnings(cli):
    ending = cli(f"solve {JOB} {QUICK} --json -o page.html")
    lines = [line for line in ending.err.splitlines() if "in/" in line]
    assert [line.split(":")[0] for line in lines] == ["Warning", "in/shops.csv", "in/sales.csv"]
    assert ending.json["warnings"] == [lines[0].removeprefix("Warning: ")]
    assert "are not enforced: give --time-windows" in Path("page.html").read_text(encoding="utf-8")


def test_a_refused_table_is_shown_and_so_are_the_others(cli):
    Path("vans.csv").write_text("type,capacity\nvan,much\n")
    Path("km.csv").write_text("from,to,km\nHub,Mill,1\nHub,Quay,2\nMill,Quay,1\n")
    ending = cli("inspect in/shops.csv --fleet vans.csv --matrix km.csv --json -o job.toml")
    tables = {table["name"]: table for table in ending.json["tables"]}
    assert (ending.status, Path("job.toml").exists()) == (2, False)
    assert "line 2" in tables["fleet"]["error"] == ending.json["error"]
    assert [column["role"] for column in tables["matrix"]["columns"]] == ["from", "to", "distance"]
    assert [column["values"] for column in tables["fleet"]["columns"]] == [["van"], ["much"]]


def test_the_orders_are_shown_even_if_the_customers_are_refused(cli):
    ending = cli(f"inspect {JOB} --depot Nowhere")
    assert (ending.status, "no row has the id 'Nowhere'" in ending.err) == (2, True)
    assert "Shop id" in ending.prose
    assert "Weight (kg) demand kg" in ending.prose


def test_a_saved_job_has_paths_from_its_own_folder_and_serves_any_command(cli, monkeypatch):
    Path("jobs").mkdir()
    assert cli(f"inspect {JOB} --seed 7 --independent -o jobs/job.toml").status == 0
    saved = tomllib.loads(Path("jobs/job.toml").read_text(encoding="utf-8"))
    assert saved.items() >= {"instance": "../in/shops.csv", "capacity": 20, "depot": "Hub"}.items()
    assert {"customers.id=Shop", "history.id=Ref"} <= set(saved["column"])
    monkeypatch.chdir("in")
    settings = cli(f"solve --config ../jobs/job.toml {QUICK} --json").json["settings"]
    assert settings.items() >= {"seed": 7, "cooperate": False, "config": "../jobs/job.toml"}.items()
    for plan in ("plan.csv", "shops.csv plan.csv"):
        found = cli(f"evaluate {plan} --config ../jobs/job.toml --json").json
        assert found["routes"][0]["stops"] == ["Quay", "Mill"]
    assert cli("inspect --config ../jobs/job.toml -o ../jobs/job.toml").status == 0
    assert tomllib.loads(Path("../jobs/job.toml").read_text(encoding="utf-8")) == saved


def test_the_command_line_wins_pair_by_pair(cli):
    Path("in/job.toml").write_text(
        'instance = "shops.csv"\ncapacity = 1\ndefault-demand = 4\ncooperate = true\n'
        'output = "plan.sol"\n[column]\nid = "Shop"\nunused = ["Opens"]\n'
    )
    typed = "--capacity 9 --independent --column id=Ref --depot H"
    found = cli(f"solve --config in/job.toml {typed} {QUICK} --json").json
    assert sorted(found["routes"][0]["stops"]) == ["K1", "K2"]
    assert found["settings"]["column"] == ["id=Ref", "unused=Opens"]
    assert (found["settings"]["cooperate"], Path("in/plan.sol").exists()) == (False, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("capacty = 9", "line 2: the key 'capacty' is no option here. Did you mean 'capacity'?"),
        ("capacity = true", "line 2: capacity must be a number or a text, not True"),
        ("capacity = [9]", "line 2: capacity must be a number or a text"),
        ('capacity = "much"', "line 2: capacity must be a number"),
        ("capacity = 9\nbeta-pl = 7", "line 3: beta-pl must be"),
        ("capacity = 9\nseed = 1.5", "line 3: seed must be a whole number"),
        ('open = "yes"', "line 2: open must be true or false"),
        ("history = 5", "line 2: history must be a path"),
        ("column = [1]", "line 2: column must be a text or a list of texts"),
        ('column = ["hue=Hue"]', "line 2: --column takes ROLE=HEADING"),
        ('round = "up"', "line 2: round:"),
        ("max-stops = 1\nmax_stops = 2", "'max_stops' stands twice"),
        ('config = "job.toml"', "line 2: the key 'config' is no option here"),
        ("capacity 9", "not valid TOML"),
    ],
)
def test_a_faulty_config_gets_its_file_key_and_cause(cli, text, words):
    Path("job.toml").write_text(f'instance = "cases/customers.csv"\n{text}\n')
    ending = cli("solve --config job.toml")
    assert (ending.status, ending.out) == (2, "")
    assert "Error: job.toml" in ending.err
    assert words in ending.err


def test_every_shared_option_is_a_key(cli):
    for field in (*fields(ProblemOptions), *fields(SearchOptions)):
        Path("job.toml").write_text(f"{field.name} = 1979-05-27")
        assert f"line 1: {field.name} must be" in cli("doctor --config job.toml").err


def test_a_saved_job_keeps_odd_texts_but_no_password():

    options = {
        "depot": "007",
        "beta": "5%",
        "where": ['a="\\\x7f\n😀'],
        "roads": "http://u:pw@h/?k=1",
    }
    shapes = {"depot": "value", "beta": "value", "where": "values", "roads": "file"}
    text = config_text(options, shapes, "job.toml", ["two\nlines = 1"])
    assert tomllib.loads(text) == options | {"roads": "http://h/"}


def test_strict_turns_a_warning_about_any_file_into_an_error(cli):
    ending = cli(f"solve {JOB} --strict")
    assert (ending.status, ending.out) == (2, "")
    assert "Error: --strict allows no warning: in/shops.csv: the time windows" in ending.err
    clean = f"{JOB} --column unused=Opens --strict"
    assert cli(f"evaluate {clean} in/plan.csv --json").json["settings"]["strict"] is True
    Path("twice.csv").write_text("route,id\n1,Mill\n1,Hub\n1,Quay\n")
    assert cli(f"evaluate {clean} twice.csv").status == 2
    assert cli(f"solve {clean} --initial twice.csv").status == 2
    assert "returns to the depot" in cli(f"evaluate {JOB} twice.csv --json").json["warnings"][1]


def test_a_plan_of_strangers_has_no_figures_and_is_no_start(cli):
    Path("other.csv").write_text("route,id\n1,Elm\n1,Oak\n")
    ending = cli(f"evaluate {JOB} other.csv --json -o page.html")
    assert (ending.status, ending.json["cost"], ending.json["belief"]) == (3, None, None)
    assert "none of the plan's stops" in ending.err
    assert not {"Cost", "belief"} & set(cli(f"evaluate {JOB} other.csv").out.split())
    assert (
        "starts afresh"
        in cli(f"solve {JOB} --initial other.csv {QUICK} --json").json["warnings"][1]
    )


def test_an_analysis_keeps_the_warnings_on_its_initial_plan(cli):
    Path("other.csv").write_text("route,id\n1,Nobody\n")
    given = f"{JOB} --initial other.csv {QUICK} --json"
    swept = cli(f"sweep {given} --over beta --values 0.5").json
    for plan in (swept["points"][0]["plan"], cli(f"sensitivity {given}").json["plan"]):
        assert "starts afresh" in plan["warnings"][-1]
