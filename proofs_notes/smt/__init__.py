"""The Z3 proofs. Wherever a runtime contract exists, they call that very function on Z3 terms.

Owns single arithmetic steps, for all sizes. May not know the implementation.
"""

from proofs_notes.prover import PROOFS
from proofs_notes.smt import charging, flow, lower_bounds, one_eps, two_eps

__all__ = ["PROOFS", "charging", "flow", "lower_bounds", "one_eps", "two_eps"]
