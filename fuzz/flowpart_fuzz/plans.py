"""How each algorithm is attacked: the fuzzer's one entry for it."""

from dataclasses import dataclass, field

from flowpart_fuzz.machines import (
    FlowMachine,
    Machine,
    OneEpsMachine,
    PackingMachine,
    TwoEpsMachine,
)
from flowpart_fuzz.scenarios import Terrain


@dataclass(frozen=True)
class Plan:
    machine: type[Machine]
    terrain: Terrain = field(default_factory=Terrain)
    # The algorithms whose vectors it is run on, besides its own.
    borrows: tuple[str, ...] = ()


PLANS = {
    "flow": Plan(FlowMachine, Terrain(largest=(50, 8), stops=(None, 3, 6, 12))),
    "two-eps": Plan(
        TwoEpsMachine,
        Terrain(("hub", "even"), stops=(None, None, None, 2, 7, 12, 1000)),
    ),
    "one-eps": Plan(
        OneEpsMachine, Terrain(("rounding",)), ("learn",)
    ),
    "learn": Plan(PackingMachine, Terrain(("rounding",))),
    "never": Plan(PackingMachine, borrows=("learn",)),
    "components": Plan(PackingMachine, borrows=("learn",)),
    "repack": Plan(PackingMachine, Terrain(largest=(8, 4))),
}
