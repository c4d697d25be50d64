"""Which places a matrix's labels stand for."""

import re
from collections.abc import Sequence

from gpu_sa.io.files.source import Source
from gpu_sa.io.instances.keys import NO_IDS
from gpu_sa.io.instances.nodes import DEPOT, Nodes, loose, tidy
from gpu_sa.io.matrices.cells import is_number
from gpu_sa.io.tables.choices import column_option
from gpu_sa.model.messages import quoted, some
from gpu_sa.model.problem import Id

# The node of each label, or None for a place that the instance does not have.
Axis = list[int | None]
_NUMBERED = re.compile(r"(\D*)(\d{1,9})(?:\.0+)?")


class Labels:
    """`ids` are those of the nodes, and `order` lists the nodes as the instance does."""

    def __init__(self, source: Source, ids: Sequence[Id], order: list[int]) -> None:
        self.source, self.order = source, order
        self.nodes = Nodes(ids[0], ids[1:])
        self.size = len(self.order)
        self._depot_label: str | None = None
        self.go_by_order = False

    def by_id(self, labels: Sequence[str]) -> Axis | None:
        """None if the labels are no ids, but only number the places."""
        found = self.found(labels)
        missing = set(self.order) - set(found)
        strangers = _strangers(labels, found)
        if not missing or self._misspelled(strangers, found):
            return found
        are_numbers = len(labels) == self.size and counts(labels)
        if are_numbers and counts([str(self.nodes.ids[node]) for node in self.order]):
            return None  # Both count, one from 0 and one from 1.
        if missing == {DEPOT} and (label := self._depot_among(strangers)):
            return [DEPOT if tidy(c) == label else n for c, n in zip(labels, found, strict=True)]
        could_be_ids = 2 * len(missing) < self.size and not self._in_order(found)
        return None if are_numbers and not could_be_ids else found

    def found(self, labels: Sequence[str]) -> Axis:
        """Labels are often restyled, so a place without one takes one in another case."""
        found = [self.nodes.find(label) for label in labels]
        if None not in found:
            return found
        lacking = {str(self.nodes.ids[n]).casefold(): n for n in set(self.order) - set(found)}
        return [
            lacking.get(tidy(label).casefold()) if node is None else node
            for label, node in zip(labels, found, strict=True)
        ]

    def lacking(self, labels: Sequence[str], axis: Axis) -> str | None:
        """The places that have no label, and why that may be."""
        if not (missing := self._missing(axis)):
            return None
        strangers = _strangers(labels, axis)
        if label := self._misspelled(strangers, axis):
            return f"{some(missing)}: {self.why_unknown(label)}"
        if not strangers:
            return some(missing)
        hint = f". If a column of the instance has those, give {column_option('id')}"
        if re.fullmatch(r"row \d+", str(missing[-1])):
            hint = f", and {NO_IDS}"
        return f"{some(missing)}; it has {some(strangers)}{hint * (len(missing) > self.size / 2)}"

    def _misspelled(self, labels: Sequence[str], axis: Axis) -> str | None:
        """A label that is nearly the id of a place that has none."""
        missing = set(self._missing(axis))
        return next((each for each in labels if self.nodes.lookalike(each) in missing), None)

    def why_unknown(self, label: str) -> str:
        id_ = str(self.nodes.lookalike(label))
        if is_number(label) and id_.startswith("0") and loose(label) == loose(id_):
            return (
                f"{quoted(label)} looks like {quoted(id_)} without its leading zeros, which a "
                "spreadsheet drops. Format the ids as text, and save the matrix again"
            )
        return self.nodes.unknown(label)

    def report(self, labels: Sequence[str], axis: Axis) -> None:
        if strangers := _strangers(labels, axis):
            self.source.note(f"places not used: {some(strangers)}")

    def in_file_order(self, why: str) -> Axis:
        """People expect the depot first, so any other place for it gets a warning."""
        self.go_by_order = True
        say = self.source.note if self.order[0] == DEPOT else self.source.warn
        ids = some([self.nodes.ids[node] for node in self.order], most=4)
        say(f"it {why}, so its places are taken in the order of the instance: {ids}")
        return list(self.order)

    def _missing(self, axis: Axis) -> list[Id]:
        return [self.nodes.ids[node] for node in sorted(set(self.order) - set(axis))]

    def _in_order(self, found: Axis) -> bool:
        return all(node in (None, due) for node, due in zip(found, self.order, strict=False))

    def _depot_among(self, strangers: list[str]) -> str | None:
        """A depot goes by many names, and has none if it was given by its coordinates."""
        if len(strangers) != 1 or (is_number(label := strangers[0]) and loose(label)):
            return None
        if label != self._depot_label:
            self.source.warn(f"the place {quoted(label)} is taken for the depot")
        self._depot_label = label
        return label


def counts(labels: Sequence[str]) -> bool:
    """Such as `0, 1, 2` or `V1, V2, V3`."""
    if not labels or not (first := _NUMBERED.fullmatch(labels[0].strip())) or int(first[2]) > 1:
        return False
    matches = (_NUMBERED.fullmatch(label.strip()) for label in labels)
    return all(
        match and (match[1], int(match[2])) == (first[1], number)
        for number, match in enumerate(matches, int(first[2]))
    )


def _strangers(labels: Sequence[str], axis: Axis) -> list[str]:
    others = (tidy(label) for label, node in zip(labels, axis, strict=True) if node is None)
    return [label for label in others if label]
