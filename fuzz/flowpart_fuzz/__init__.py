"""ATTACK: state machines, the paper's adversaries and the conformance suite.

Owns which sequences are tried. May not know the implementation: it imports only the spec, and is
handed its subject and its reference. The names exported here are public; see docs/testing.md.

From the bottom up: `harness` drives one subject through one case. `aims` steer a run into rare
states, for the Hypothesis `machines` and for the `scripted` cases. `plans` says which of those suit
each algorithm, `fuzzing` runs a machine, and `conformance` is the suite of `flowpart conform`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["ADVERSARIES", "Attack", "attack", "machine_for"]

if TYPE_CHECKING:
    from flowpart_fuzz.adversaries import ADVERSARIES, Attack, attack
    from flowpart_fuzz.fuzzing import machine_for
else:
    # They are loaded on first use. Hypothesis is slow to import, and few commands need it.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "fuzzing" if name == "machine_for" else "adversaries"
        return getattr(import_module(f"{__name__}.{module}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
