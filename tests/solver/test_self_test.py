"""The self-test notices a fault in each rule and in each step of a move."""

import logging
from contextlib import closing

import pytest

from gpu_sa import BackendError, solve
from gpu_sa.cuda.backend import CudaBackend
from gpu_sa.solver.samples import sample_of
from gpu_sa.solver.self_test import self_test
from tests.emulator import emulated_gpu
from tests.engine.scenarios import town

# The flags of a variant, some of its source, and what takes the place of that.
FAULTS = {
    "belief": ("TABULATED BELIEF", ">= rule.threshold[side]", ">= 0"),
    "plausibility": ("TABULATED BELIEF BOTH_SIDES", "side < SIDES;", "side < 1;"),
    "days": ("TABULATED DAYS", "orders[day] > limit", "orders[day] >= limit"),
    "length": ("TABULATED LENGTH", "detour + rule.service <=", "detour + rule.service <"),
    "fleet": ("TABULATED FLEET", "route).fixed * vehicles", "route).fixed * 0"),
    "the most routes": ("TABULATED FLEET", "warp_sum(used) < chain.own.most_routes", "true"),
    "a small vehicle": ("TABULATED FLEET BELIEF", "each[chain.routes()[route].type]", "only"),
    "the memo's capacity": ("TABULATED FLEET BELIEF", "u64(capacity) * GOLDEN", "0"),
    "retyping": ("TABULATED FLEET", "turn <= swaps", "turn < 1"),
    "open routes": ("FLEET ONE_WAY", "start.row < 0 || end.row < 0", "start.row < 0"),
    "windows": ("TABULATED CLOCK", "return start <= start_by", "return start < start_by"),
    "opening time": ("TABULATED CLOCK", ": shift.leave_from}", ": 0}"),
    "closing time": ("TABULATED CLOCK", "? -shift.end_by :", "? -NEVER :"),
    "speed": ("TABULATED CLOCK", "i64(leg) * pace", "leg"),
    "own hours": ("TABULATED FLEET CLOCK", "shifts[fleet::type_of(chain, route)]", "shifts[0]"),
    "duration": ("TABULATED CLOCK DURATION", "end_from - leave_by) <= longest", "0ll) <= longest"),
    "driving times": ("TABULATED CLOCK DRIVE_TABLE", "if (!DRIVE_TABLE)", "if (true)"),
    "a late stop": ("TABULATED CLOCK", "start > window.closes ? NEVER :", ""),
    "spared stops": ("TABULATED CLOCK", "hooks::forget(chain, back, stop);", ";"),
    "a retyped depot": ("TABULATED FLEET", "kind;\n    note_depot(chain, route);", "kind;"),
    "loads": ("TABULATED LOADS", "<= limits[load]", "< limits[load]"),
    "stops": ("TABULATED LOADS", "fits &= chain", "fits &= load || chain"),
    "own limits": ("TABULATED FLEET LOADS", "fleet::type_of(chain, route) * rule.count", "0"),
    "prizes": ("TABULATED PRIZES", "NODE_BITS <= prize", "NODE_BITS < prize"),
    "roads": ("TABULATED ROADS", "return more * MISSING_ROAD", "return 0"),
    "recourse": ("TABULATED RECOURSE", "multiple < MOST_TRIPS", "multiple < 2"),
    "direction": ("TABULATED ONE_WAY RECOURSE", "backwards + turning < forwards", "false"),
    "computed legs": ("", "(root + common.leg_offset)", "(root)"),
    "one-way legs": ("TABULATED ONE_WAY", "common.transposed + ", ""),
    "random numbers": ("TABULATED", "move.drawn + 1 + lane()", "1 + lane()"),
    "cooling": ("TABULATED", "return upper - (", "return upper + 0 * ("),
    "ruin": ("TABULATED", "if (!is_depot(chain, after)) add_seam(chain, after);", ""),
    "reversal": ("TABULATED", "route, leg_in}", "route, node.leg}"),
    "crossing": ("TABULATED BELIEF", "hooks::note(chain, giver, stop, -1);", ""),
    "ordering": ("TABULATED", "MAX_REMOVED + lane()", "MAX_REMOVED - lane()"),
    "insertion": ("TABULATED", "node.route].room < guest.size", "node.route].room <= guest.size"),
    "waiting": ("TABULATED", "score.shortfall += weight_of(chain, customer)", "score.shortfall++"),
    "undo": ("TABULATED", "= queue[lane()].room_before", "$0 - 1"),
    "undo under belief": ("TABULATED BELIEF", "= queue[lane()].room_before", "$0 - 1"),
    "the best plan": ("TABULATED", "store_plan(chain, chain.own.best)", "if (!moves) $0"),
    "a later launch": ("TABULATED", "copy_near_memory(chain, own.far, chain.near);", ""),
    "global memory": ("TABULATED", "fewer ? fewer > 0", "NEAR == 0 ? false : $0"),
}


def planting(old, new):
    return emulated_gpu(edit_source=lambda source: source.replace(old, new.replace("$0", old)))


def run_self_test(flags):
    with closing(CudaBackend()) as gpu:
        self_test(gpu, sample_of(frozenset(flags.split())).instance)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_noticed(fault):
    flags, old, new = FAULTS[fault]
    with planting(old, new), pytest.raises(BackendError, match=r"failed its self-test|GPU failed"):
        run_self_test(flags)


def test_it_is_the_problems_own_variant_that_is_tested(caplog, monkeypatch):
    monkeypatch.setattr("gpu_sa.solver.backends._is_over_before_a_gpu_pays", lambda *_: False)
    caplog.set_level(logging.INFO, "gpu_sa")
    with planting(*FAULTS["length"][1:]):
        assert solve(town(5), chains=1, iterations=5).run.backend == "cuda"
        assert solve(town(5, max_length=500), iterations=5).run.backend == "cpu"
    assert "failed its self-test" in caplog.text
