"""ATTACK: state machines, hunts, the paper's adversaries and the conformance suite.

Owns which sequences are tried. May not know the implementation: it imports only the spec, and is
handed its subject and its reference. The names exported here are public; see docs/testing.md.

From the bottom up: `harness` drives one subject through one case. `aims` steer a run into rare
states, for the Hypothesis `machines` and for the `scripted` cases, and `hunting` searches for such
states. `plans` says which of those suit each algorithm. `fuzzing` runs a machine, `hunts` runs a
search for a score, and `conformance` is the suite of `flowpart conform`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["ADVERSARIES", "Attack", "Hunt", "attack", "hunt", "machine_for"]

if TYPE_CHECKING:
    from flowpart_fuzz.adversaries import ADVERSARIES, Attack, attack
    from flowpart_fuzz.fuzzing import machine_for
    from flowpart_fuzz.hunts import Hunt, hunt
else:
    # They are loaded on first use. Hypothesis is slow to import, and few commands need it.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = {"machine_for": "fuzzing", "Hunt": "hunts", "hunt": "hunts"}.get(
            name, "adversaries"
        )
        return getattr(import_module(f"{__name__}.{module}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
