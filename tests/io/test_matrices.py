import json
import random
from dataclasses import replace
from math import inf

import pytest

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.vrplib import read_vrplib
from gpu_sa.io.matrices.cells import DURATION
from gpu_sa.io.matrices.reading import read_matrix
from gpu_sa.io.read import read
from gpu_sa.io.tables.choices import ColumnChoices
from gpu_sa.model.errors import InputError
from tests.io.samples import CASES

NAMES = "depot Mill Quay Yard"
ONE_WAY = [[0, 10, 12, 14], [11, 0, 7, 8], [13, 5, 0, 9], [15, 6, 4, 0]]
BOTH_WAYS = [[0, 10, 12, 14], [10, 0, 7, 8], [12, 7, 0, 9], [14, 8, 9, 0]]
HEADER = ",depot,Mill,Quay,Yard"
DEGREES = [(48.85, 2.35), (48.9, 2.3), (48.8, 2.4), (48.7, 2.2)]
PLACED = "id,lat,lon,demand\n" + "".join(
    f"{name},{lat},{lon},0\n" for name, (lat, lon) in zip(NAMES.split(), DEGREES, strict=True)
)


def square(header="", labels="", matrix=ONE_WAY, delimiter=","):
    starts = [f"{label}," for label in labels.split()] or [""] * len(matrix)
    rows = [start + ",".join(map(str, row)) for start, row in zip(starts, matrix, strict=True)]
    return "\n".join([header, *rows]).replace(",", delimiter)


def legs(header, labels=NAMES, matrix=ONE_WAY, row="{0},{1},{2}", keep=lambda a, b: a != b):
    names = list(enumerate(labels.split()))
    rows = [row.format(s, e, matrix[a][b]) for a, s in names for b, e in names if keep(a, b)]
    return "\n".join([header, *rows])


@pytest.fixture
def load(save):
    """The legs as the problem has them. In text, `|` stands for a new line."""

    def load(matrix, ids=NAMES, customers=None, **options):
        table = customers or "id,demand\n" + "".join(f"{id_},0\n" for id_ in ids.split())
        if isinstance(matrix, str | dict | list):
            text = matrix.replace("|", "\n") if isinstance(matrix, str) else json.dumps(matrix)
            matrix = save(text, "matrix.txt")
        problem = read(save(table), capacity=9, matrix=matrix, **options)
        nodes = range(len(problem.ids) + 1)
        return problem.distances.legs([[node] for node in nodes], nodes).tolist()

    return load


FULL = {
    "labelled": square(HEADER, NAMES),
    "a corner": square("from" + HEADER, NAMES),
    "no corner": square(HEADER[1:], NAMES),
    "header only": square(HEADER[1:]),
    "row labels only": square(labels=NAMES, delimiter=";"),
    "bare": square(),
    "bare with blanks between": square(delimiter="  "),
    "bare in scientific notation": square(matrix=[[f"{v:.18e}" for v in r] for r in ONE_WAY]),
    "bare with decimal commas": square(delimiter=";").replace("10", "10,0"),
    "bare with an empty diagonal": square(matrix=[[v or "" for v in row] for row in ONE_WAY]),
    "bare with a filled diagonal": square(matrix=[[v or 999 for v in row] for row in ONE_WAY]),
    "bare between remarks": f"Distances in km|{square()}|Source: our own",
    "numbered": square(",0,1,2,3", "0 1 2 3"),
    "numbered columns": square("0,1,2,3"),
    "numbered rows": square(labels="1 2 3 4"),
    "numbered rows under ids": square(HEADER, "0 1 2 3"),
    "numbered columns over ids": square("name,0,1,2,3", NAMES),
    "as R numbers it": square('"","V1","V2","V3","V4"', '"1" "2" "3" "4"'),
    "two columns of labels": square("no,name" + HEADER, "1,depot 2,Mill 3,Quay 4,Yard"),
    "a column of addresses": square(",street" + HEADER, "depot,a Mill,b Quay,c Yard,d"),
    "the depot by another name": square(",Plant,Mill,Quay,Yard", "Plant Mill Quay Yard"),
    "a row a leg": legs("from,to,distance"),
    "with its diagonal": legs("Origin,Destination,Distance (km)", keep=lambda a, b: True),
    "with other columns": legs("Fahrzeit;Nach;Von;Entfernung", row="99;{1};{0};{2}"),
    "with names beside ids": legs("from_name,from_id,to_name,to_id,km", row="a,{0},b,{1},{2}"),
    "with other places": legs("from,to,distance") + "|Gone,Mill,1",
    "twice": legs("from,to,distance") + "|depot,Mill,10.0",
    "without a header": legs(""),
    "with any headings": legs("place1,place2,length"),
    "with numbered places": legs("i,j,dist", "0 1 2 3"),
    "numbers alone": legs("", "1 2 3 4"),
    "OSRM": {"code": "Ok", "durations": BOTH_WAYS, "distances": ONE_WAY},
    "openrouteservice": {"distances": ONE_WAY, "metadata": {"query": {"units": "km"}}},
    "Valhalla": {
        "sources_to_targets": [[{"distance": v, "time": 1} for v in row] for row in ONE_WAY]
    },
    "Valhalla in brief": {"sources_to_targets": {"distances": ONE_WAY}, "units": "miles"},
    "a list of rows": ONE_WAY,
}
TRIANGLES = {
    "lower": f"{HEADER}|depot,0,,,|Mill,10,0,,|Quay,12,7,0,|Yard,14,8,9,0",
    "upper": f"{HEADER}|depot,-,10,12,14|Mill,NA,-,7,8|Quay,NA,NA,-,9|Yard,NA,NA,NA,-",
    "ragged": "depot|Mill,10|Quay,12,7|Yard,14,8,9",
    "without a first row and a last column": ",depot,Mill,Quay|Mill,10|Quay,12,7|Yard,14,8,9",
    "bare lower": "0|10,0|12,7,0|14,8,9,0",
    "bare lower without a diagonal": "10|12,7|14,8,9",
    "bare upper": "0,10,12,14|,0,7,8|,,0,9|,,,0",
    "bare upper without a diagonal": ",10,12,14|,,7,8|,,,9|,,,",
    "numbered lower without a diagonal": "0,1,2,3|,,,|10,,,|12,7,,|14,8,9,",
    "numbered upper without a diagonal": "0,1,2,3|,10,12,14|,,7,8|,,,9|,,,",
    "flush left": "0 10 12 14|0 7 8|0 9|0",
    "flush left without a diagonal": "10,12,14|7,8|9",
    "zeros below": "0,10,12,14|0,0,7,8|0,0,0,9|0,0,0,0",
    "a row a pair": legs("from,to,km", matrix=BOTH_WAYS, keep=lambda a, b: a < b),
}


@pytest.mark.parametrize("form", FULL)
def test_each_form(load, form):
    assert load(FULL[form]) == ONE_WAY


@pytest.mark.parametrize("form", TRIANGLES)
def test_a_triangle_holds_both_ways(load, caplog, form):
    assert load(TRIANGLES[form]) == BOTH_WAYS
    assert "the way back" in caplog.text


@pytest.mark.parametrize("form", ["labelled", "bare", "row labels only", "a row a leg"])
def test_in_a_workbook_below_and_beside_empty_cells(load, workbook, form):
    rows = [line.replace(";", ",").split(",") for line in FULL[form].splitlines()]
    cells = [[None, *(int(cell) if cell.isdigit() else cell for cell in row)] for row in rows]
    assert load(workbook([["Read me"]], [[], *cells])) == ONE_WAY


@pytest.mark.parametrize("seed", range(60))
def test_numbered_ids_are_never_taken_for_distances(load, seed):
    """Small whole distances look just like the ids."""
    rng = random.Random(seed)
    size, first = rng.choice([3, 4, 5, 8, 60]), rng.choice([0, 1])
    matrix = [[rng.randint(1, size) * (a != b) for b in range(size)] for a in range(size)]
    ids = ["depot", *map(str, range(first + 1, first + size))]
    header, labels = rng.choice([(1, 1), (1, 0), (0, 1), (0, 0)])
    order = rng.sample(range(size), size) if header or labels else range(size)
    names = [ids[node] for node in order]
    text = square(
        ",".join([rng.choice(["", "id"])] * labels + names) * header,
        " ".join(names) * labels,
        [[matrix[a][b] for b in order] for a in order],
    )
    assert load(text, " ".join(ids)) == matrix


@pytest.mark.parametrize("form", ["bare", "numbered", "with numbered places", "OSRM"])
def test_without_ids_the_order_is_the_tables_depot_and_all(load, caplog, form):
    assert load(FULL[form], "Mill Quay depot Yard")[0] == [0, 13, 5, 9]
    assert "order of the instance: 'Mill', 'Quay', 'depot'" in caplog.text


@pytest.mark.parametrize(
    "text", ["7|8,10|9,12,7|6,14,8,9", "7,8,9,6|,10,12,14|,,7,8|,,,9"], ids=["rows", "columns"]
)
def test_a_triangle_with_numbered_ids_on_one_side(load, text):
    assert load(text, "7 8 9 6", depot="7") == BOTH_WAYS


def test_without_ids_a_vrplib_file_gives_the_order(save):
    problem = read(CASES / "depot-is-node-3.vrp", matrix=save("0,1,2\n3,0,4\n5,6,0"))
    assert problem.distances.matrix[0].tolist() == [0, 5, 6]


def test_numbers_from_zero_for_nodes_from_one(save):
    problem = read(CASES / "depot-is-node-3.vrp", matrix=save(",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0"))
    assert problem.distances.matrix[0].tolist() == [0, 5, 6]


@pytest.mark.parametrize("word", ["", "null", "NaN", "#N/A", "-", "inf", "1e9", "1.8E+308"])
def test_no_road(load, caplog, word):
    gap = [[0, 10, 12, 14], [11, 0, word, 8], *ONE_WAY[2:]]
    for text in (square(HEADER, NAMES, gap), square(matrix=gap), legs("from,to,km", matrix=gap)):
        assert load(text) == [ONE_WAY[0], [11, 0, inf, 8], *ONE_WAY[2:]]
    assert "1 of its 12 legs have no road" in caplog.text


def test_an_absent_or_null_leg_has_no_road_unless_by_way_of_others(load):
    absent = legs("from,to,km", keep=lambda a, b: (a, b) != (1, 2))
    null = {"distances": [ONE_WAY[0], [11, 0, None, 8], *ONE_WAY[2:]]}
    for matrix in (absent, null):
        assert load(matrix)[1] == [11, 0, inf, 8]
        assert load(matrix, shortest_paths=True)[1] == [11, 0, 12, 8]


def test_a_ring_of_one_way_roads_is_no_triangle(load):
    ring = "from,to,km|depot,Mill,1|Mill,Quay,2|Quay,depot,3"
    assert load(ring, "depot Mill Quay") == [[0, 1, inf], [inf, 0, 2], [3, inf, 0]]


def test_a_list_with_gaps_is_of_one_way_roads_but_half_a_square_is_not(load, caplog):
    assert load("0,1,|,0,2|,,0", "depot Mill Quay")[1] == [1, 0, 2]
    assert load("from,to,km|depot,Mill,1|Mill,Quay,2", "depot Mill Quay")[1] == [inf, 0, 2]
    assert "all roads are one-way" in caplog.text


def test_a_star_of_roads_is_no_triangle(load):
    star = [[0, 1, 2], [3, 0, inf], [4, inf, 0]]
    assert load("0,1,2|3,0,|4,,", "depot Mill Quay") == star


def osrm(order, degrees=DEGREES):
    waypoints = [{"location": [degrees[node][1] + 1e-4, degrees[node][0]]} for node in order]
    distances = [[ONE_WAY[a][b] for b in order] for a in order]
    return {"code": "Ok", "distances": distances, "sources": waypoints, "destinations": waypoints}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 0, 3, 1)])
def test_a_services_coordinates_decide_the_order(load, caplog, order):
    assert load(osrm(order), customers=PLACED) == ONE_WAY
    assert ("another order" in caplog.text) == (order[0] != 0)
    assert "is in 'm'" in caplog.text


@pytest.mark.parametrize("customers", [PLACED, None], ids=["with degrees", "without"])
def test_a_services_columns_have_an_order_of_their_own(load, customers):
    order = (2, 0, 3, 1)
    answer = osrm(range(4)) | {"destinations": osrm(order)["destinations"]}
    answer["distances"] = [[row[node] for node in order] for row in ONE_WAY]
    assert load(answer, customers=customers) == ONE_WAY


def test_without_coordinates_the_diagonal_shows_columns_in_another_order(load):
    with pytest.raises(InputError, match="from 'Yard' to itself would be 15"):
        load({"distances": [row[1:] + row[:1] for row in ONE_WAY]})


def test_neighbours_that_a_service_puts_on_the_road_keep_their_order(load):
    degrees = [*DEGREES[:2], (48.8, 2.4), (48.8, 2.4003)]
    snapped = [*DEGREES[:2], (48.801, 2.4001), (48.801, 2.4)]
    customers = PLACED.replace("48.7,2.2", "48.8,2.4003")
    assert load(osrm(range(4), snapped), customers=customers) == ONE_WAY
    assert load(osrm((3, 1, 0, 2), degrees), customers=customers) == ONE_WAY


def test_only_osrm_may_be_slightly_negative(load):
    matrix = [[0, -1, 12, 14], *ONE_WAY[1:]]
    assert load({"code": "Ok", "distances": matrix})[0] == [0, 0, 12, 14]
    with pytest.raises(InputError, match="-1 is negative"):
        load(matrix)


def test_a_services_matrix_for_other_places(load):
    with pytest.raises(InputError, match="place 2 should be 'Mill', but lies"):
        load(osrm(range(4), [DEGREES[0], (48.5, 2.1), *DEGREES[2:]]), customers=PLACED)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"durations": [[60 * minutes for minutes in row] for row in ONE_WAY]}),
        json.dumps({"sources_to_targets": [[{"time": 60 * v} for v in row] for row in ONE_WAY]}),
        legs("from,to,km,minutes", row="{0},{1},99,{2}"),
        square(),
    ],
)
def test_driving_minutes(save, text):
    sites = read_vrplib(Source(CASES / "unit-square.vrp"))
    sites = replace(sites, depot="depot", ids=NAMES.split()[1:], file_order=[0, 1, 2, 3])
    assert read_matrix(save(text, "m"), sites, ColumnChoices(), DURATION).tolist() == ONE_WAY


@pytest.mark.parametrize("form", ["labelled", "row labels only", "a row a leg"])
def test_by_the_names_of_customers_that_have_numbers_too(load, form):
    customers = "id,name,demand\ndepot,Plant,0\n10,Mill,1\n11,Quay,1\n12,Yard,1"
    assert load(FULL[form].replace("depot", "Plant"), customers=customers) == ONE_WAY


def test_columns_by_option(load):
    text = legs("p,q,toll,road", row="{1},{0},1,{2}")
    assert load(text, column={"from": "q", "to": "p", "distance": "road"}) == ONE_WAY


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1,2|3,0,4|5,6,0", "3 rows and 3 columns, .* 4 places"),
        ("0|3,0|5,6,0", "3 rows and 3 columns, .* 4 places"),
        ("0,3,5|0,6|0", "3 rows and 3 columns, .* 4 places"),
        (square() + "|1,2,3,4|5,6,7,8", "6 rows"),
        ("1,0,0,0|2,5,1,3|3,7,2,9|4,1,8,6", "line 1: .*to itself would be 1"),
        (FULL["labelled"].replace("Quay,13,5,0", "Quay,5,0"), "line 4: .*a cell is missing"),
        (FULL["labelled"].replace("Quay,13", "Quay,1x"), "line 4: .*must be a number"),
        (square(",a,b,c,d", "a b c d"), "no column for 'depot', .*--column id="),
        (FULL["labelled"].replace("Yard", "Gone"), "no column for 'Yard'; it has 'Gone'"),
        (FULL["labelled"].rpartition("\n")[0], "no row for 'Yard'"),
        (legs("from,to,km") + "|Mill,Quay,1", "line 14: .*already on line 6"),
        (legs("from,to,km") + "|,Quay,1", "line 14: the leg has no 'from'"),
        (legs("from,to,km").replace("Yard", "Gone"), "no leg to or from 'Yard'; it has 'Gone'"),
        (legs("from,to,km").replace(",7", ",-1"), "line 6: .*negative"),
        (legs("from,to,minutes"), "--column distance="),
        ("Dear planner,|see the attachment", "this is no matrix"),
        ({"code": "Ok", "durations": ONE_WAY}, "annotations=distance"),
        ({"code": "TooBig", "message": "Too many table coordinates"}, "refusal.*Too many"),
        ({"distances": ONE_WAY[:2]}, "2 rows and 4 columns"),
        ({"distances": [[0, "1", 2, 3], *ONE_WAY[1:]]}, "a number or null, not '1'"),
        ('{"distances":|[[0, 1', "line 2: the JSON is damaged"),
    ],
)
def test_refusals(load, matrix, message):
    with pytest.raises(InputError, match=f"matrix.txt.*{message}"):
        load(matrix)


@pytest.mark.parametrize(
    "text",
    [
        square(",depot,1,2,3", "depot 1 2 3"),
        square(labels="depot 1 2 3"),
        square("depot,1,2,3"),
        legs("from,to,km", "depot 1 2 3"),
    ],
)
def test_ids_that_lost_their_zeros(load, text):
    with pytest.raises(InputError, match="'1' looks like '01' without its leading zeros"):
        load(text, "depot 01 02 03")


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1,0,0|1,0,2,0|0,2,0,3|0,0,3,0", "6 legs are 0"),
        (square().replace("14", "9999"), "legs of 9999"),
        (FULL["labelled"].replace(",14", ""), "line 2: the row is short"),
        (FULL["the depot by another name"], "'Plant' is taken for the depot"),
        (legs("from,to,km", "depot Mill Quay"), "no leg to or from 'Yard'"),
        (legs("from,to,km").replace("Mill,Quay", "Mil,Quay"), "other places: 'Mil'"),
        ({"distances": ONE_WAY, "fallback_speed_cells": [[0, 1]]}, "as the crow flies"),
    ],
)
def test_warnings(load, caplog, matrix, message):
    load(matrix)
    assert [r.levelname for r in caplog.records if message in r.getMessage()] == ["WARNING"]
