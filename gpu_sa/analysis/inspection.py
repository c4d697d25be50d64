"""All that reading a problem shows, as far as it gets, and the options that leave no guess."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from gpu_sa.io import journal
from gpu_sa.io.files.source import Source
from gpu_sa.io.plans.reading import read_plan
from gpu_sa.io.read import read
from gpu_sa.io.settings import look_ahead
from gpu_sa.io.tables.candidates import fitting
from gpu_sa.io.tables.casting import Clues
from gpu_sa.io.tables.choices import UNUSED, ColumnChoices
from gpu_sa.io.tables.table import Table
from gpu_sa.model.errors import InputError
from gpu_sa.model.gathering import gathered
from gpu_sa.model.problem import Problem

# For a look at the tables that a refusal of the customers has kept us from reading.
_LIKELY_ROLES = {"history": ("id", "demand", "day"), "demands": ("id", "low", "high", "mass")}


class Entry(NamedTuple):
    """One of a problem's files. `sheet` and `depot` are set where they were guessed."""

    name: str
    file: str
    table: Table | None = None
    sheet: str | None = None
    depot: str | None = None
    refusal: InputError | None = None


class Inspection(NamedTuple):
    """`messages` has the level of each note and warning. There is a `problem` or a `refusal`."""

    entries: list[Entry]
    choices: ColumnChoices
    messages: dict[str, int]
    problem: Problem | None
    refusal: InputError | None

    def settled(self) -> dict[str, Any]:
        """The options that take the place of the guesses."""
        options: dict[str, Any] = {
            "column": self.choices.typed("column"),
            "unit": self.choices.typed("unit"),
        }
        for each in self.entries:
            if each.sheet is not None and each.name != "plan":
                options[each.name] = f"{each.file}#{each.sheet}"
            if each.depot:
                options["depot"] = each.depot
            if each.table is not None and each.name != "plan":
                options["column"] += (f"{each.name}.{pair}" for pair in _roles(each.table))
        for key, unit in self.choices.units.items():
            table, _, role = key.rpartition(".")
            # To name the distances' unit would change what `speed` means.
            if role != "matrix" and not self.choices.of(table or role).unit(role):
                options["unit"].append(f"{key}={unit}")
        return options


def inspect(path: str, plan: str | None, options: Mapping[str, Any]) -> Inspection:
    """`options` are those of `read`."""
    choices = ColumnChoices(*map(options.get, ("column", "where", "unit")))
    entries, problem, refusal = list[dict[str, Any]](), None, None
    look_ahead(choices, [plan])
    token = journal.entries.set(entries)
    try:
        with gathered(logging.INFO) as messages:
            problem = read(path, **{**options, "column": choices})
            if plan is not None:
                with journal.entry("plan", plan):
                    read_plan(plan, problem)
            journal.refuse_if_any_was()
            choices.refuse_unmet()
    except InputError as error:
        refusal = error
        for name in _LIKELY_ROLES.keys() & options.keys() - {each["name"] for each in entries}:
            with journal.entry(name, options[name]), suppress(InputError):
                clues = Clues(choices.of(name), knows=lambda _: False)
                Table(Source(options[name]), (), _LIKELY_ROLES[name], clues=clues)
    finally:
        journal.entries.reset(token)
    return Inspection([Entry(**each) for each in entries], choices, messages, problem, refusal)


def _roles(table: Table) -> Iterator[str]:
    for role in (role for role in dict.fromkeys(table.used) if role not in table.named):
        if column := table.cast.get(role):
            is_only_one = sum(other.heading == column.heading for other in table.glimpse) == 1
            yield f"{role}={column.name if is_only_one else f'#{column.place + 1}'}"
        elif _is_guessed_absent(role, table):
            yield f"{role}="
    yield from (f"{UNUSED}={column.name}" for column in table.unenforced)


def _is_guessed_absent(role: str, table: Table) -> bool:
    """Any other role stays open, so that a column which the file gains later is not overlooked."""
    if role == "demand":
        return bool(fitting(role, table.columns))
    return role in ("id", "day") or (role == "vehicle" and "count" not in table)
