from fractions import Fraction

import pytest

from gpu_sa.io.orders.history import read_days
from gpu_sa.io.read import read
from gpu_sa.model.demand import Demand
from gpu_sa.model.errors import InputError
from tests.io.samples import CASES, CUSTOMERS, DEMANDS, HISTORY, MATRIX


@pytest.fixture
def load(save):
    """Read a customer table together with tables that are given as text."""

    def load(customers=CUSTOMERS, **options):
        for kind in options.keys() & {"demands", "history", "matrix"}:
            options[kind] = save(options[kind], f"{kind}.csv")
        return read(save(customers), capacity=10, **options)

    return load


def test_demands_come_before_history_before_alpha(load):
    problem = load(
        CUSTOMERS + "c,0,0,10\n",
        demands=DEMANDS,
        history=HISTORY + "2026-03-02,007,8\n",
        headroom="0.5",
        alpha=0,
        gamma=0.1,
    )
    assert problem.demands == (
        Demand([(4, 5.5, 0.75), (3, 8, 0.25)]),
        Demand([(0, 8, 0.5), (8, 12, 0.5)]),
        Demand.interval(9, 11),
    )
    assert problem.stated == (4.5, 1200, 10)
    assert problem.sources["headroom"] == 0.5
    assert problem.sources["history"].endswith("history.csv")


def test_a_share_may_be_a_percentage(load):
    problem = load(history=HISTORY, headroom="150 %", alpha="80%", gamma="12.5%", beta="5%")
    assert (problem.alpha * 100, problem.gamma * 100, problem.beta * 100) == (80, 12.5, 5)
    assert problem.sources["headroom"] == 1.5
    with pytest.raises(InputError, match="write 5%"):
        load(beta="5")


def test_too_many_intervals_are_refused_before_the_end_of_their_table(load):
    rows = "".join(f"Café,{low},{low},0.00001\n" for low in range(30_000))
    with pytest.raises(InputError, match=r"line 2: customer 'Café' has 25,... intervals up to"):
        load(demands=f'id,low,high,mass\n{rows}"never closed')


def test_too_many_intervals_are_refused_before_their_numbers(load, monkeypatch):
    monkeypatch.setattr("gpu_sa.io.orders.demands.MAX_FOCALS_PER_CUSTOMER", 2)
    assert len(load(demands=DEMANDS + "Café,1,2,0.0\n").demands[0].focals) == 2
    with pytest.raises(InputError, match="line 2: customer 'Café' has 3 intervals"):
        load(demands=DEMANDS + "Café,1,2,-1\n")


def test_sources_are_none_where_unused(load):
    assert set(load().sources.values()) == {None}


def test_a_days_orders_are_added_only_with_a_day_column(load):
    assert load(history=HISTORY).demands[0] == Demand.history([5.5, 2])
    assert load(history="node,demand\nCafé,1\nCafé,2\n").demands[0] == Demand.history([1, 2])


def test_recorded_days_ignore_the_hour_and_leading_zeros(load, save):
    text = "Date,Customer,Qty\n2/3/2026 9:15,Café,0.1\n02/03/2026 14:00,Café,0.2\n3/2/2026,007,0\n"
    days = read_days(save(text, "days.csv"), load())
    assert days == {"2026-02-03": {2: 0}, "2026-03-02": {1: Fraction("0.3")}}


def test_thirds_are_rescaled_with_a_note(load, caplog):
    rows = "".join(f"007,{value},{value},33.3%\n" for value in (1, 2, 3))
    assert load(demands=DEMANDS + rows).demands[1].focals[0] == (1, 1, Fraction(1, 3))
    assert "'007' were rescaled" in caplog.text


def test_a_matrix_in_any_order_needs_no_coordinates_and_tables_no_stated_demand(load):
    matrix = "to,007,gone,depot,Café\nCafé,4,9,3,-\ngone,9,0,9,9\n007,,9,5,6\ndepot,2,9,0,1.5\n"
    problem = load("id\nCafé\ndepot\n007\n", matrix=matrix, demands=DEMANDS + "007,1,3,1\n")
    assert problem.distances.matrix.tolist() == [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
    assert problem.stated[1] == 2


def test_a_matrix_with_its_header_in_capitals_and_its_ids_last(load):
    matrix = "DEPOT,CAFÉ,007,FROM\n0,1.5,2,depot\n3,0,4,Café\n5,6,0,007\n"
    assert load(matrix=matrix).distances.matrix.tolist() == [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize("corner", ["", ",", "from/to,"])
def test_a_matrix_for_a_vrplib_file_is_not_rounded(save, corner):
    matrix = save(f"{corner}1,2,3\n1,0,2,3\n2,1.5,0,3\n3,1,2,0\n")
    distances = read(CASES / "depot-is-node-3.vrp", matrix=matrix).distances
    assert distances.legs([0, 2], 1).tolist() == [1, 1.5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"headroom": 0.1}, "without --history"),
        ({"round": "file"}, "no rounding rule"),
        ({"demands": DEMANDS + "Bar,1,1,1\n"}, "line 4: 'Bar' is no customer"),
        ({"demands": DEMANDS + "depot,1,1,1\n"}, "line 4: .*depot"),
        ({"demands": DEMANDS + "007,2,1,1\n"}, "line 4: low"),
        ({"demands": DEMANDS + "007,1,1,70\n"}, "line 4: the mass"),
        ({"demands": DEMANDS + "007,1,1,0.9\n"}, "line 4: customer '007': the masses sum to 0.9"),
        ({"history": HISTORY + "2026-03-04,7,1\n"}, "line 5: .*not '007'"),
        ({"history": HISTORY + ",007,1\n"}, "line 5: the day is missing"),
        ({"history": HISTORY + "2026-03-04,007,\n"}, "line 5: the demand is missing"),
        ({"history": "id,demand\n007,-1\n"}, "line 2: .*negative"),
        ({"history": "node,demand\nBar,1\n"}, "none of its ids"),
        ({"matrix": MATRIX.replace("007,5,6,0\n", "")}, "no row for '007'"),
        ({"matrix": MATRIX.replace(",007", ",7")}, "line 1: .*no column for '007'"),
        ({"matrix": MATRIX + "007,5,6,0\n"}, "line 5: .*already on line 4"),
        ({"matrix": MATRIX.replace("3,0,4", "0,4")}, "line 3: .*a cell is missing"),
        ({"matrix": MATRIX.replace("3,0,4", "3,5,0,4")}, "line 3: the row has 5 cells"),
        ({"matrix": MATRIX.replace("3,0,4", "-3,0,4")}, "line 3: .*negative"),
        ({"matrix": MATRIX.replace(",", ";").replace("1.5", "1,500")}, "line 2: .*ambiguous"),
    ],
)
def test_refusals(load, options, message):
    with pytest.raises(InputError, match=message):
        load(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"history": HISTORY + "2026-03-04,Gone,1\n"}, "no customers: 'Gone'"),
        ({"history": HISTORY + "Total,,7.5\n"}, "line 5: skipped"),
        ({"history": "id,customer,demand\n007,Café,1\n"}, "'customer' is ignored"),
        ({"history": HISTORY}, "exact for '007'"),
        ({"demands": DEMANDS + "007,1,1,1\n", "alpha": 0.5, "gamma": 0.1}, "no effect"),
        ({"service_time": 5}, "no effect"),
    ],
)
def test_notes(load, caplog, options, message):
    load(**options)
    assert message in caplog.text
