"""The price of overflows, by driving each route through every combination of orders."""

from fractions import Fraction
from itertools import product
from math import prod

from gpu_sa.model.demand import days_of
from gpu_sa.model.vehicles import vehicle_of


def drive(orders, capacity):
    """The trips back at each stop."""
    left, trips = capacity, []
    for order in orders:
        trips.append(0)
        while order > left:
            order, left, trips[-1] = order - left, capacity, trips[-1] + 1
        left -= order
    return trips


def draws(problem, nodes):
    """Each combination of the stops' intervals, with its probability."""
    demands = [problem.demands[node - 1] for node in nodes]
    histories = [problem.history_rule != "independent" and days_of(each) for each in demands]
    days = max((len(each.amounts) for each in histories if each), default=1)
    for day in range(days):
        choices = [
            [(*[Fraction(int(history.amounts[day]), history.scale)] * 2, 1)]
            if history
            else demand.focals
            for demand, history in zip(demands, histories, strict=True)
        ]
        for choice in product(*choices):
            yield [each[:2] for each in choice], Fraction(prod(each[2] for each in choice), days)


def enumerated(problem, nodes):
    """The expected trips at each stop, their price, and the mean load."""
    vehicle, trips, mean = vehicle_of(problem, nodes), [0] * len(nodes), 0
    for intervals, mass in draws(problem, nodes):
        orders = [high for _, high in intervals]
        made = drive(orders, vehicle.capacity)
        trips = [before + mass * count for before, count in zip(trips, made, strict=True)]
        mean += mass * sum(orders)
    trips = list(map(float, trips))
    return trips, float(trip_prices(problem, nodes) @ trips), mean


def enumerated_upper(problem, nodes, step):
    """The expected price of the dearest orders, of all that are a multiple of `step`."""
    capacity, prices = vehicle_of(problem, nodes).capacity, trip_prices(problem, nodes)

    def dearest(intervals):
        amounts = [range(int(low / step), int(high / step) + 1) for low, high in intervals]
        return max(prices @ drive(orders, int(capacity / step)) for orders in product(*amounts))

    return sum(mass * dearest(intervals) for intervals, mass in draws(problem, nodes))


def trip_prices(problem, nodes):
    vehicle, legs = vehicle_of(problem, nodes), problem.distances.legs
    ways = legs(list(nodes), vehicle.start) + legs(vehicle.start, list(nodes))
    return ways * float(vehicle.distance_cost) + float(problem.overflow_cost)
