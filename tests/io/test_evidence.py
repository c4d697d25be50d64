"""Sources of limited reliability in `--demands`, and the customers' own alpha and gamma."""

from fractions import Fraction as F

import pytest

import gpu_sa
from gpu_sa import Demand, InputError
from gpu_sa.solver.variants import part_of

PLACES = "id,x,y,demand\ndepot,0,0,\na,1,0,10\nb,2,0,20\n"
HEADER = "node,source,reliability,low,high,mass\n"
OWN = "id,x,y,demand,alpha,gamma\ndepot,0,0,,,\na,1,0,10,0,\nb,2,0,20,,50%\nc,3,0,30,,\n"
DOUBT = {"alpha": 0.8, "gamma": 0.1}


@pytest.fixture
def load(tmp_path):
    def read(demands=None, customers=PLACES, **options):
        (tmp_path / "places.csv").write_text(customers)
        if demands:
            options["demands"] = tmp_path / "said.csv"
            options["demands"].write_text(demands)
        return gpu_sa.read(tmp_path / "places.csv", capacity=100, **options)

    return read


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]


def test_sources_are_discounted_to_the_capacity_and_combined(load, caplog):
    rows = "a,lid,90%,10,30,0.5\nb,lid,,5,6,1\na,scale,0.8,25,50,1\na,lid,,20,40,0.5\n"
    a, b = load(HEADER + rows).demands
    by_both = [(25, 30, 0.36), (25, 40, 0.36)]
    by_one = [(10, 30, 0.09), (20, 40, 0.09), (25, 50, 0.08)]
    assert (a, b) == (Demand([*by_both, *by_one, (0, 100, 0.02)]), Demand.interval(5, 6))
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("text", "focals"),
    [
        ("node,source,low,high\na,lid,1,5\na,scale,3,9\n", [(3, 5, 1)]),
        ("node;low;high;reliability\na;1;5;0,9\n", [(1, 5, 0.9), (0, 100, 0.1)]),
    ],
)
def test_either_column_may_stand_alone_and_one_interval_needs_no_mass(load, text, focals):
    assert load(text).demands[0] == Demand(focals)


@pytest.mark.parametrize("headings", ["source,source_reliability", "Source ID,Reliability score"])
def test_numbered_sources_are_no_ends_of_a_range(load, caplog, headings):
    problem = load(f"node,{headings},from,to\na,1,1,4,8\na,2,0.5,6,9\n")
    assert problem.demands[0] == Demand([(6, 8, 0.5), (4, 8, 0.5)])
    assert not warnings(caplog)


def test_a_source_that_knows_nothing_does_not_make_a_large_order_fit(load):
    rows = "a,scale,1,90,120,1\na,lid,0,5,6,1\n"
    assert load(HEADER + rows).demands[0] == Demand.interval(90, 120)


def test_the_conflict_of_all_sources_together_gets_a_warning(load, caplog):
    """No two of them conflict by more than a half, but all three by 0.648."""
    load(HEADER + "".join(f"a,{k},0.6,{k},{k},1\n" for k in range(3)))
    (warning,) = warnings(caplog)
    assert "the sources of 'a' conflict, by a mass of up to 0.648" in warning


def test_a_column_that_only_notes_each_rows_origin_reads_as_without_it(load, caplog):
    problem = load("node,low,high,mass,source\na,1,2,0.7,survey\na,1,9,0.3,guess\n")
    assert problem.demands[0] == Demand([(1, 2, 0.7), (1, 9, 0.3)])
    assert "count as one" in warnings(caplog)[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,lid,1,1,2,1\na,scale,1,3,4,1\n", "line 2: customer 'a': the sources are in total"),
        ("a,lid,1,1,2,1\na,scale,1,1,2,0.5\n", "line 3: customer 'a', source 'scale': the masses"),
        ("a,lid,0.9,1,2,0.5\na,lid,0.8,1,3,0.5\n", "line 3: an earlier row .* another reliability"),
        ("a,lid,90,1,2,1\n", "line 2: the reliability must be between 0 and 1"),
        ("a,lid,good,1,2,1\n", "line 2: the reliability must be a number"),
    ],
)
def test_bad_sources_are_refused(load, rows, words):
    with pytest.raises(InputError, match=f"said.csv, {words}"):
        load(HEADER + rows)


def test_a_customers_own_alpha_and_gamma_go_before_the_options(load):
    problem = load(customers=OWN, **DOUBT)
    assert problem.demands == (
        Demand.interval(9, 11),
        Demand([(20, 20, 0.8), (10, 30, 0.2)]),
        Demand([(30, 30, 0.8), (27, 33, 0.2)]),
    )
    assert [each.belief(30) for each in problem.replace(alpha=0.3).demands] == [1, 1, F(3, 10)]
    assert problem.replace(alpha=0.3).demands[0] == problem.demands[0]
    assert problem.replace(alpha=None, gamma=None).demands[0] == Demand.exact(10)
    assert (
        part_of(problem, [2, 1], None).replace(demands=[20, 10]).demands == problem.demands[1::-1]
    )


def test_the_columns_count_only_with_the_options(load, caplog):
    problem = load(customers=OWN)
    assert problem.demands[0] == Demand.exact(10)
    assert "only with --alpha and --gamma" in warnings(caplog)[0]
    with pytest.raises(InputError, match="own_gamma has no effect without alpha"):
        problem.replace(own_gamma=[0.1, None, None])


def test_a_bad_alpha_is_refused(load):
    with pytest.raises(InputError, match="line 3: alpha must be between 0 and 1"):
        load(customers=OWN.replace("10,0,", "10,80,"), **DOUBT)


def test_a_sweep_over_what_every_customer_overrides_is_refused(load):
    problem = load(customers=OWN, **DOUBT).replace(own_alpha=[0.5] * 3)
    with pytest.raises(InputError, match="alpha changes nothing here"):
        gpu_sa.sweep(problem, "alpha", [0.1])
