"""Which rows are one day's order, and which days a plan is made from."""

import random
from datetime import date, timedelta
from fractions import Fraction

import pytest

from gpu_sa.analysis.evaluate import evaluate
from gpu_sa.io.orders.history import read_days
from gpu_sa.io.read import read
from gpu_sa.model.demand import Demand
from gpu_sa.model.errors import InputError
from tests.io.samples import daily_orders, warnings_in

CUSTOMERS = "id,x,y,demand\ndepot,0,0,0\n1,3,4,9\n2,6,8,9\n3,1,1,9\n"
MONDAY = date(2026, 1, 5)


@pytest.fixture
def load(save):
    def load(history, **options):
        text = history.replace(" / ", "\n")
        return read(save(CUSTOMERS), capacity=100, history=save(text, "orders.csv"), **options)

    return load


def series(amounts):
    """One customer's orders on consecutive days, the last day first."""
    rows = [f"{MONDAY + timedelta(day)},1,{amount}" for day, amount in enumerate(amounts)]
    return "\n".join(["date,id,qty", *reversed(rows)])


@pytest.mark.parametrize(
    ("history", "orders"),
    [
        ("when,id,qty / 6 Jan 2026,1,4 / 2026-01-05 8:00,1,1 / 5.1.2026 9.30,1,2", [3, 4]),
        ("date,id,qty / 1/2/2026,1,1 / 2/2/2026,1,2 / 31/1/2026,1,3", [3, 1, 2]),
        ("date,id,qty / 2/1/2026,1,1 / 2/2/2026,1,2 / 1/31/2026,1,3", [3, 1, 2]),
        ("date,id,qty / 2/1/2026,1,1 / 1/11/2026,1,2 / 1/12/2026,1,3", [2, 3, 1]),
        ("date,id,qty / 46028.7,1,4 / 46027.3,1,1 / 46027.6,1,2", [3, 4]),
        ("day,id,qty / Day 10,1,4 / day 9,1,1 / DAY 09,1,2", [3, 4]),
        ("when,id,qty / 30-Dec,1,1 / 30-Dec,1,2 / 2-Jan,1,4", [3, 4]),
        ("Day,id,qty / Tue,1,4 / Mon,1,3", [3, 4]),
        ("week of,Day,id,qty / 2026-01-05,Tue,1,4 / 2026-01-05,Mon,1,3", [3, 4]),
        ("month,day,id,qty / Feb,1,1,4 / Jan,1,1,3", [3, 4]),
        ("day,model year,id,qty / 1,2020,1,1 / 1,2021,1,2 / 2,2020,1,4", [3, 4]),
        ("day,customer since,id,qty / 1,2020-01-01,1,3 / 2,2020-01-01,1,4", [3, 4]),
        ("day,opened,id,qty / 1,2020-01-01,1,3 / 2,2020-01-01,1,4", [3, 4]),
        ("day,sent,id,qty / 5,2026-02-05,1,4 / 5,2026-01-05,1,3", [3, 4]),
        ("date,id,qty / 2026-01-05,1,5 / 2026-01-05,1,-2 / 2026-01-06,1,4", [3, 4]),
        ("date,id,qty / 2026-01-05,1,-5 / 2026-01-05,2,1 / 2026-01-06,1,4", [0, 4]),
        ("date,id,qty / 2026-01-05,1,3 / 2026-01-06,1,0 / 2026-01-07,1,4", [3, 4]),
        ("date,id,qty / 2026-01-05,1,3 / 2026-01-06,1,NA / 2026-01-06,2,1", [3, 3]),
        ("date,id,rides / 2026-01-05,1,3 / 2026-01-06,1,4", [3, 4]),
        ("2026-01-05,1,30 / 2026-01-06,1,40", [30, 40]),
        ("id,date,customer,qty / 1,2026-01-05,1,1 / 2,2026-01-05,1,2 / 3,2026-01-06,1,4", [3, 4]),
        ("line no,day,client,qty / 1,1,1,1 / 2,1,1,2 / 3,1,77,9 / 1,2,1,4 / 2,2,78,9", [3, 4]),
        ("shop,d_10,d_9,total / 1,4,3,7 / 2,,1,1", [3, 4]),
        ("Period,2026-01-05,2026-01-06 / ,20260106,20260105,20260107 / 1,4,3,5", [3, 4, 5]),
        ("shop,qty_2026-01-06,price_2026-01-06,qty_2026-01-05 / 1,4,99,3", [3, 4]),
        ("shop,Tue,Mon / 1,4,3", [3, 4]),
        ("shop,1,2,3 / 1,3,4,5", [3, 4, 5]),
        ("made,id,qty / 5/1 8:15,1,1 / 5/1 9:15,1,2 / 6/1 9:15,1,4", [3, 4]),
        ("Zeit,id,qty / 46028.7,1,4 / 46027.3,1,1 / 46027.6,1,2", [3, 4]),
        (",1,2,3 / 2026-01-06,4,1,1 / 2026-01-05,3,,1", [3, 4]),
    ],
)
def test_a_customers_days(load, history, orders):
    assert daily_orders(load(history))[0] == orders


@pytest.mark.parametrize("history", ["A,B / 3,1 / 4,2", "ds,B,A / 6.1.2026,2,4 / 5.1.2026,1,3"])
def test_names_alone_head_a_column_a_customer(save, history):
    customers = save("id,x,y\ndepot,0,0\nA,1,1\nB,2,2\n")
    problem = read(customers, capacity=9, history=save(history.replace(" / ", "\n"), "orders.csv"))
    assert daily_orders(problem) == [[3, 4], [1, 2]]


def test_sums_are_exact_at_any_size(load):
    problem = load("day,id,qty / 1,1,0.1 / 1,1,0.2 / 2,1,1e30 / 2,1,1e-30")
    assert problem.demands[0] == Demand.history(["0.3", Fraction(10**60 + 1, 10**30)])


@pytest.mark.parametrize(
    ("history", "options", "orders"),
    [
        ("order no,id,qty / 7,1,1 / 7,1,2 / 8,1,4", {}, [3, 4]),
        ("id,qty,week 1,week 2 / 1,3,1,2", {}, [3]),
        ("Day,id,qty / Mon,1,1 / Tue,1,2 / Mon,1,4", {}, [1, 2, 4]),
        ("Day,id,qty / Mon,1,1 / Tue,1,2 / Mon,1,4", {"weekday": "mon"}, [1, 4]),
        ("date,id,qty / 2026-01-05,1,1 / 2026-01-05,1,2", {"column": "day="}, [1, 2]),
    ],
)
def test_histories_without_days(load, caplog, history, options, orders):
    problem = load(history, **options)
    assert (problem.demands[0], problem.history_rule) == (Demand.history(orders), "independent")
    assert ("--column day=" in warnings_in(caplog)) == ("column" not in options)


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        ("Day,id,qty / Mon,1,1 / Mon,1,2", {}, "weekdays but no dates.*--column day=Day"),
        (series([1, 2]) + "\n2026-02-30,1,1", {}, "line 4: '2026-02-30' is no date"),
        ("date,id,qty / 5 stycznia 2026 8.15,1,1", {}, "line 2: .* no date that we can read"),
        (series([1]) + "\n2026-01-05,1,NA", {}, "line 3: the demand is missing"),
        (series([1]) + "\n2026-01-05,,1", {}, "line 3: the id is missing"),
        (series([1]) + '\n2026-01-05,",1', {}, "line 3: '\"' is no customer"),
        ("id,2026-01-05,2026-01-06 / 1,1,1 / 2,1,x", {}, "line 3: the demand must be a number"),
        ("date,id,price / 2026-01-05,1,1", {}, "--column demand="),
        ("id,qty / 1,1", {"recent": 5}, "--recent needs a column of days"),
        ("id,qty / 1,1", {"history_rule": "days"}, "needs past days"),
        ("day,id,qty / 1,1,1", {"weekday": "mon"}, "--weekday needs dates"),
        (series([1]), {"weekday": "sat"}, "nobody ordered on a Saturday"),
        (series([1]), {"weekday": "someday"}, "a day's name"),
        (series([1]), {"recent": 0}, "recent must be a whole number"),
        (series([1]), {"missing": "none"}, "unknown, zero"),
    ],
)
def test_refusals(load, history, options, message):
    with pytest.raises(InputError, match=message):
        load(history, **options)


@pytest.mark.parametrize("option", [{"missing": "zero"}, {"weekday": "mon"}, {"recent": 3}])
def test_options_need_a_history(save, option):
    with pytest.raises(InputError, match=f"--{next(iter(option))} has no effect without --history"):
        read(save(CUSTOMERS), capacity=10, **option)


def test_an_id_shown_with_thousands_is_no_stranger(save):
    history = save('id,qty\n2,1\n"1,001",5\n', "orders.csv")
    with pytest.raises(InputError, match=r"line 3: .*not '1001'"):
        read(save(CUSTOMERS.replace("\n1,", "\n1001,")), capacity=10, history=history)


def test_the_limit_on_days_times_customers(load, monkeypatch):
    monkeypatch.setattr("gpu_sa.io.orders.days.MAX_HISTORY_CELLS", 3)
    with pytest.raises(InputError, match="2 days times 2 customers is more than the limit"):
        load("day,id,qty / 1,1,1 / 2,2,1")


def test_the_weekday_is_chosen_before_the_recent_days(load):
    history = series(range(1, 29))
    assert daily_orders(load(history, recent=3))[0] == [26, 27, 28]
    problem = load(history, weekday="Dienstag", recent=3)
    assert daily_orders(problem)[0] == [9, 16, 23]
    assert (problem.sources["weekday"], problem.sources["recent"]) == ("Tuesday", 3)


def test_closed_days_are_not_among_the_recent_ones(load, caplog):
    assert daily_orders(load(series([1, 2, 3, 0, 0]), recent=2))[0] == [2, 3]
    assert "left out 2 days on which nobody ordered" in caplog.text


def test_a_day_without_a_row(load, caplog):
    history = "day,id,qty / 1,1,4 / 2,2,5 / 3,1,6"
    assert daily_orders(load(history, missing="zero")) == [[4, 0, 6], [0, 5, 0], None]
    assert daily_orders(load(history, missing="zero", recent=1)) == [[6], [0], None]
    assert "--missing" not in caplog.text
    assert daily_orders(load(history)) == [[4, 5, 6], [5, 5, 5], None]
    assert "no row on 50% of their days" in warnings_in(caplog)
    assert load(history, recent=1).demands[1] == Demand.exact(9)
    assert "there is no row for '2'" in warnings_in(caplog)


def test_an_unsure_order_of_day_and_month_is_told_where_it_matters(load, caplog):
    history = "date,id,qty / 1/2/2026,1,1 / 1/3/2026,1,2"
    load(history)
    assert "month/day" not in caplog.text
    assert daily_orders(load(history, weekday="fri"))[0] == [1]
    assert "month/day/year, so '1/2/2026' is 2026-01-02" in warnings_in(caplog)


@pytest.mark.parametrize(
    ("history", "words"),
    [
        ("ts,id,qty / 1767657000,1,1 / 1767658000,1,1", "midnight UTC"),
        ("date,id,qty,unit / 2026-01-05,1,1,kg / 2026-01-05,1,1,pallet", "different units"),
        ("order date,ship date,id,qty / 2026-01-05,2026-01-06,1,1", '"day=order date"'),
        ("id,2026-01-05,2026-01-06 / 1,1,1 / 1,2,2", "several rows"),
    ],
)
def test_warnings(load, caplog, history, words):
    load(history)
    assert words in warnings_in(caplog)


@pytest.mark.parametrize(
    ("level", "options"),
    [
        (lambda day: 40, []),
        (lambda day: 60 if day % 7 == 4 else 40, ["--weekday fri"]),
        (lambda day: 30 + day / 3, ["--recent 28"]),
        (lambda day: 60 - day / 3, ["--recent 28"]),
    ],
)
def test_a_rhythm_or_a_trend_is_told_but_noise_is_not(load, caplog, level, options):
    noise = random.Random(1)
    load(series(round(level(day) + noise.uniform(-9, 9)) for day in range(84)))
    assert [each for each in ("--weekday fri", "--recent 28") if each in caplog.text] == options


def test_the_summary(load, caplog):
    load("Datum,Kunde,Menge / 5.1.2026,1,4 / 5.1.2026,2,6 / 6.1.2026,1,30 / 7.1.2026,2,8")
    assert "table.csv: 3 customers with a demand of 27 in all" in caplog.text
    assert "3 days (2026-01-05 to 2026-01-07) of 2 customers, who order 10 on a" in caplog.text
    assert "(id from 'Kunde', demand from 'Menge', day from 'Datum')" in caplog.text


def test_recorded_days_follow_the_problems_options_but_for_recent(load, save):
    problem = load(series(range(1, 15)), weekday="tue", recent=1, missing="zero")
    days = read_days(save(series(range(1, 15)), "days.csv"), problem)
    assert days == {"2026-01-06": {1: 2, 2: 0, 3: 0}, "2026-01-13": {1: 9, 2: 0, 3: 0}}


def test_evaluate_takes_options_for_its_own_tables(save):
    problem = read(save(CUSTOMERS), capacity=100)
    actual = save("day,id,qty,Kegs\n1,1,1,101\n2,2,1,5\n", "days.csv")
    options = {"actual": actual, "missing": "zero"}
    (replay,) = evaluate(problem, [[1, 2, 3]], column="demand=Kegs", **options).replays
    assert (replay.days, replay.overflows) == (2, 1)
    assert problem.sources["column"] is None
    with pytest.raises(InputError, match="'Keg'"):
        evaluate(problem, [[1, 2, 3]], column="demand=Keg", **options)
