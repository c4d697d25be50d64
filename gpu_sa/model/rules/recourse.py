"""An overflow has a price: the vehicle fetches more from its depot. Only the mean load must fit."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, fsum, hypot
from typing import Any

import numpy as np

from gpu_sa.model.arguments import check_flag
from gpu_sa.model.dearest import Surcharge, surcharge
from gpu_sa.model.demand import Demand, days_of, focal_count, is_precise
from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import InputError
from gpu_sa.model.excess import Integers
from gpu_sa.model.numbers import non_negative, show
from gpu_sa.model.packing import bins_needed
from gpu_sa.model.refills import Order, expected_trips, mean_of, trips_for
from gpu_sa.model.rules.length import Length
from gpu_sa.model.rules.rule import (
    Figures,
    Need,
    Rule,
    Trip,
    beyond_the_fleet,
    customers_named,
    required,
)
from gpu_sa.model.vehicles import VehicleType, vehicle_of


class Recourse(Rule):
    parameters = ("recourse", "overflow_cost")
    title = "the price of an overflow (--recourse)"

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        check_flag(given["recourse"], "recourse")
        cost = non_negative(given["overflow_cost"], "overflow-cost")
        if cost and not given["recourse"]:
            raise InputError("--overflow-cost has no effect without --recourse")
        return {"recourse": bool(given["recourse"]), "overflow_cost": cost}

    def refuse_conflicts(self) -> None:
        problem = self.problem
        if Length(problem).in_force or problem.timing is not None:
            other = "rules of time" if problem.timing else "a limit on a route's length"
            raise InputError(
                f"--recourse does not go with {other}, which a trip back to the depot would break"
            )
        nodes = np.arange(1, len(problem.ids) + 1)
        for depot in {v.start for v in problem.types} if problem.distances.lacks_roads else ():
            if cut_off := nodes[np.isinf(self.round_trips(depot, nodes))].tolist():
                raise InputError(
                    f"--recourse needs a road each way between {problem.places[depot]} and "
                    f"{customers_named(problem, cut_off)}: add them, or give --shortest-paths"
                )

    @property
    def in_force(self) -> bool:
        return self.problem.recourse

    def warnings(self) -> Iterator[str]:
        if self.in_force and all(_is_exact(demand) for demand in self.problem.demands):
            yield (
                "--recourse has no effect: exact demands never overflow. Give --history, "
                "--demands, --poisson, or --alpha and --gamma."
            )

    def order_of(self, demand: Demand) -> Order:
        """A history counts day by day wherever a route is held to its past days."""
        return (self.problem.history_rule != "independent" and days_of(demand)) or demand

    def round_trips(self, depot: int, nodes: Sequence[int] | Integers) -> Floats:
        legs = self.problem.distances.legs
        return legs(nodes, depot) + legs(depot, nodes)

    def trip_prices(self, vehicle: VehicleType, nodes: Sequence[int] | Integers) -> Floats:
        """Of one trip from each stop to the depot that the vehicle left, and back."""
        driving = self.round_trips(vehicle.start, nodes) * float(vehicle.distance_cost)
        return driving + float(self.problem.overflow_cost)

    def replayed(self, nodes: Sequence[int], orders: Integers, scale: int) -> tuple[int, float]:
        """The trips and their price in all, for a row of the stops' `orders / scale` a day."""
        vehicle = vehicle_of(self.problem, nodes)
        room, parts = (vehicle.capacity * scale).as_integer_ratio()
        so_far = trips_for(np.cumsum(orders.astype(object), axis=1) * parts, room).sum(axis=0)
        trips = np.diff(so_far, prepend=0)
        return int(trips.sum()), float(trips.astype(np.float64) @ self.trip_prices(vehicle, nodes))

    def surcharge(self, nodes: Sequence[int]) -> Surcharge:
        """What the route's upper recourse adds to its recourse."""
        return surcharge(*self._for_surcharge(nodes))

    def allows(self, trip: Trip) -> bool:
        return self._mean_load(trip.nodes) <= vehicle_of(self.problem, trip.nodes).capacity

    def judge(self, trip: Trip, figures: Figures) -> list[str]:
        if not self.in_force:
            return []
        trips, price = self._trips(trip.nodes), self._price(trip.nodes)
        figures |= {"recourse": price, "trips": fsum(trips), "trips_by_stop": trips}
        extra, error = self.surcharge(trip.nodes)
        figures |= {"upper_recourse": price + extra, "upper_recourse_error": error}
        if "cost" in figures:
            figures["cost"] += price
        if self.allows(trip):
            return []
        capacity = vehicle_of(self.problem, trip.nodes).capacity
        return [f"its mean load {_above(self._mean_load(trip.nodes), capacity)}"]

    def rehearse(self, nodes: Sequence[int]) -> None:
        if self.in_force:
            capacity = vehicle_of(self.problem, nodes).capacity
            expected_trips.__wrapped__(self._orders(nodes), capacity)
            surcharge.__wrapped__(*self._for_surcharge(nodes))

    def prices(self, trips: Sequence[Trip]) -> list[float]:
        return [self._price(trip.nodes) for trip in trips]

    def add_plan_figures(
        self, trips: Sequence[Trip], routes: Sequence[Figures], figures: Figures
    ) -> None:
        for name in ("recourse", "trips", "upper_recourse"):
            figures[name] = fsum(route[name] for route in routes)
        figures["upper_recourse_error"] = hypot(*(each["upper_recourse_error"] for each in routes))

    def unservable(self, vehicle: VehicleType) -> dict[int, str]:
        return {
            node: f"cannot be served even alone: its mean order {_above(mean, vehicle.capacity)}"
            for node, demand in enumerate(self.problem.demands, 1)
            if (mean := mean_of(self.order_of(demand))) > vehicle.capacity
        }

    def why_impossible(self) -> str | None:
        problem = self.problem
        if problem.fleet is None:
            return None
        rooms = [vehicle.capacity for vehicle in problem.types]
        return beyond_the_fleet(problem, "the mean orders", self._least_total(), rooms)

    def vehicles_needed(self) -> Iterator[Need]:
        capacity = self.problem.capacity
        means = map(mean_of, self._orders(required(self.problem)))
        packed = bins_needed(np.array([float(mean / capacity) for mean in means]))
        needed = max(packed, ceil(self._least_total() / capacity))
        yield Need(needed, f"carry the mean orders at a capacity of {show(capacity)}")

    def facts(self) -> list[object]:
        return ["recourse", self.problem.overflow_cost] if self.in_force else []

    def summary(self) -> str:
        cost = self.problem.overflow_cost
        return "overflows priced" + (f" at the trip back plus {show(cost)}" if cost else "")

    def promise(self) -> str:
        return "The mean load must fit, and an overflow costs a trip to the depot and back."

    def _orders(self, nodes: Sequence[int]) -> tuple[Order, ...]:
        return tuple(self.order_of(self.problem.demands[node - 1]) for node in nodes)

    def _mean_load(self, nodes: Sequence[int]) -> Fraction:
        return sum(map(mean_of, self._orders(nodes)), Fraction(0))

    def _least_total(self) -> Fraction:
        """Of the mean orders, rounded down: the exact sum's denominator can grow without end."""
        grain = self.problem.capacity / 10**15
        return grain * sum(mean_of(each) // grain for each in self._orders(required(self.problem)))

    def _trips(self, nodes: Sequence[int]) -> tuple[float, ...]:
        return expected_trips(self._orders(nodes), vehicle_of(self.problem, nodes).capacity)

    def _price(self, nodes: Sequence[int]) -> float:
        prices = self.trip_prices(vehicle_of(self.problem, nodes), nodes)
        return float(np.dot(self._trips(nodes), prices))

    def _for_surcharge(self, nodes: Sequence[int]) -> tuple[Any, ...]:
        vehicle = vehicle_of(self.problem, nodes)
        prices = tuple(self.trip_prices(vehicle, nodes).tolist())
        return self._orders(nodes), vehicle.capacity, prices, tuple(nodes)


def _is_exact(demand: Demand) -> bool:
    return focal_count(demand) == 1 and is_precise(demand)


def _above(mean: Fraction, capacity: Fraction) -> str:
    shown = show(round(mean, 9) or mean)
    size = "is just" if shown == show(capacity) else f"is {shown},"
    return f"{size} above the capacity of {show(capacity)}"
