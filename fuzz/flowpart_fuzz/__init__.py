"""ATTACK: state machines, hunts, the paper's adversaries and the conformance suite.

Owns which sequences are tried. May not know the implementation: it imports only the spec, and is
handed its subject and its reference. The names exported here are public; see docs/testing.md.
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
        homes = {"machine_for": "fuzzing", "Hunt": "hunts", "hunt": "hunts"}
        return getattr(import_module(f"{__name__}.{homes.get(name, 'adversaries')}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
