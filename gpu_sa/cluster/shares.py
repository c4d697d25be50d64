"""How many of a round's chains each worker gets, so that all finish together."""

from collections.abc import Sequence

import numpy as np

# A worker this much slower than the round still takes part: measured paces are noisy.
_TOLERANCE = 2


def shares(chains: int, parallel: Sequence[int], paces: Sequence[float | None]) -> list[int]:
    """A worker runs `parallel` chains in one turn, and its pace is a turn's seconds for each move.

    Shares go by whole turns, since a turn takes as long however few chains are in it.
    """
    known = [pace for pace in paces if pace is not None] or [1.0]
    pace = np.array([np.median(known) if each is None else each for each in paces])
    width = np.array(parallel)
    turns = np.floor(chains / (width / pace).sum() / pace)
    while turns @ width < chains:
        turns[np.argmin((turns + 1) * pace)] += 1
    turns = np.maximum(turns, pace <= _TOLERANCE * (turns * pace).max())
    room = np.cumsum(turns * width)
    cuts = np.floor(chains * room / room[-1] + 0.5).astype(int)
    return [int(share) for share in np.diff(cuts, prepend=0)]
