"""One order from several sources of limited reliability."""

from collections.abc import Sequence
from fractions import Fraction

from gpu_sa.model.demand import Demand

HIGH_CONFLICT = Fraction(1, 2)  # Above it, Dempster's rule discards more than it keeps.


def combined_sources(
    sources: Sequence[tuple[Demand, Fraction | None]], capacity: Fraction
) -> tuple[Demand, Fraction]:
    """Discounts each source by its reliability and combines them. Also returns their conflict.

    A source without a reliability is taken as it is. One that fails says only that the order is
    from 0 to the capacity. If any source names a larger order, that range reaches as far: otherwise
    a source that knows nothing would prove that the order fits.
    """
    if len(sources) == 1 and sources[0][1] is None:
        return sources[0][0], Fraction(0)
    most = max(capacity, *(high for demand, _ in sources for _, high, _ in demand.focals))
    result, *others = (d if trust is None else d.discount(trust, 0, most) for d, trust in sources)
    kept = Fraction(1)
    for other in others:
        kept *= 1 - result.conflict(other)
        result = result.combine(other)
    return result, 1 - kept
