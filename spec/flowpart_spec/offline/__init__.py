"""Offline optima, each with a witness that is replayed. The names exported here are public.

Owns the bounds on OPT and their time limit. May not know of any online algorithm.
"""

from flowpart_spec.offline.optima import Optima, optima
from flowpart_spec.offline.witness import Bounds, Schedule, replay_schedule

__all__ = ["Bounds", "Optima", "Schedule", "optima", "replay_schedule"]
