"""Small clean files that the tests vary."""

import re
from pathlib import Path

from gpu_sa.io.plans.checkpoint import fingerprint
from gpu_sa.model.demand import days_of

CASES = Path(__file__).parents[1] / "cases"

VRP = (CASES / "clean.vrp").read_text()
CUSTOMERS = "id,x,y,demand\ndepot,0,0,0\nCafé,10.5,0,4.5\n007,-20,1,1200\n"
DEMANDS = "node,low,high,mass\nCafé,4,5.5,0.75\nCafé,3,8,0.25\n"
HISTORY = "day,node,demand\n2026-03-02,Café,4.5\n2026-03-02,Café,1\n2026-03-03,Café,2\n"
MATRIX = "id,depot,Café,007\ndepot,0,1.5,2\nCafé,3,0,4\n007,5,6,0\n"


def contents(problem):
    """What a problem holds, in a form that compares."""
    nodes = range(len(problem.ids) + 1)
    legs = problem.distances.legs([[node] for node in nodes], nodes)
    return problem.ids, problem.demands, problem.capacity, legs.tolist()


def essence(problem):
    """All that decides a plan, with the names of its places and vehicles."""
    return problem.places, problem.types, problem.stated, fingerprint(problem)


def guesses_among(warnings):
    """Those that offer an option for a column, a unit, a depot or a sheet."""
    offer = re.compile(r"--column (?!customers\.demand=)|--unit \w+=|--depot \S+ settles|#SHEET")
    return [text for text in warnings if offer.search(text) and "has no effect" not in text]


def daily_orders(problem):
    """Each customer's orders day by day, with its median where one is unknown."""
    histories = map(days_of, problem.demands)
    return [each and [amount / each.scale for amount in each.amounts] for each in histories]


def warnings_in(caplog):
    return "\n".join(record.message for record in caplog.records if record.levelname == "WARNING")
