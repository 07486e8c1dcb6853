"""ATTACK: state machines, the paper's adversaries and the conformance harness.

Owns which sequences are tried. May not know the implementation: it imports only the spec, and is
handed its subject and its reference. The names exported here are public; see docs/testing.md.
"""

from flowpart_fuzz.adversaries import ADVERSARIES, Attack, attack
from flowpart_fuzz.hunting import machine_for

__all__ = ["ADVERSARIES", "Attack", "attack", "machine_for"]
