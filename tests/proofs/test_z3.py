"""Z3 proves each obligation, and the prover refuses bad ones."""

from unittest import mock

import pytest
import z3

from proofs_notes import prover
from proofs_notes.prover import Obligation, ProofError, discharge
from proofs_notes.smt import PROOFS


@pytest.mark.parametrize("name", PROOFS)
def test_z3_proves(name):
    assert discharge(PROOFS[name]()) is None


def test_the_prover_rejects_bad_obligations():
    x = z3.Real("x")
    for obligation, reason in [
        (Obligation([x > 0, x < 0], x == 1, x == 2), "contradict"),
        (Obligation([x > 0], x > 1, x > 2), "goal is false"),
        (Obligation([x > 2], x > 0, x > 1), "too-strong variant holds"),
    ]:
        with pytest.raises(ProofError, match=reason):
            discharge(obligation)
    with (
        mock.patch.object(prover, "_RESOURCE_LIMIT", 1),
        pytest.raises(ProofError, match="unknown"),
    ):
        discharge(PROOFS["paid_merge_keeps_the_invariant"]())
