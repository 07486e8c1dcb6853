"""Offline optima, each with a witness that is replayed. The names exported here are public.

Owns the bounds on OPT and their time limit. May not know any online algorithm by name.
"""

from flowpart_spec.checking.proofs import Proof
from flowpart_spec.checking.witness import Bounds, Schedule, replay_schedule
from flowpart_spec.offline.optima import Optima, optima

__all__ = ["Bounds", "Optima", "Proof", "Schedule", "optima", "replay_schedule"]
