"""How each algorithm is attacked: the fuzzer's one entry for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from flowpart_fuzz.aims.scenarios import Terrain
from flowpart_fuzz.harness.session import Level
from flowpart_fuzz.machines.rules import (
    FlowMachine,
    Machine,
    OneEpsMachine,
    PackingMachine,
    TwoEpsMachine,
    UnrestrictedMachine,
)
from flowpart_fuzz.scripted.base import Script
from flowpart_fuzz.scripted.flow import EPSILON_K, ROOT_K
from flowpart_fuzz.scripted.general import COLLOCATION, FEW_AND_FAR, GENERAL, WITHOUT_SLACK
from flowpart_fuzz.scripted.rebalancing import BRINK
from flowpart_fuzz.scripted.scheduler import SCHEDULER
from flowpart_fuzz.scripted.traffic import COLOURFUL, CROWDED
from flowpart_fuzz.scripted.unrestricted import TIME_SCALES, UNRESTRICTED
from flowpart_fuzz.scripted.waiting import WAITING
from flowpart_spec.contenders import Contender


@dataclass(frozen=True)
class Plan:
    machine: type[Machine]
    terrain: Terrain = field(default_factory=Terrain)
    # The algorithms whose vectors it is run on, besides its own.
    borrows: tuple[str, ...] = ()
    scripts: Mapping[str, Script] = field(default_factory=lambda: COLLOCATION)
    # Whether it always gets sequences that break the learning restriction too.
    unrestricted: bool = False
    # The adversaries that `conform` plays besides the paper's, each with its k and ℓ.
    attacks: tuple[tuple[str, int, int], ...] = ()


# A pile reaches the load limit only of an algorithm that moves at the first request.
_PILES = {name.replace("limit/", "pile/"): script for name, script in COLLOCATION.items()}
_RING, _PIVOT, _DOUBLING = ("ring", 6, 4), ("pivot", 5, 3), ("doubling", 16, 5)

PLANS = {
    "flow": Plan(FlowMachine, Terrain(largest=(50, 8), stops=(None, 3, 6, 12))),
    "two-eps": Plan(
        TwoEpsMachine,
        Terrain(("hub", "even"), stops=(None, None, None, 2, 7, 12, 1000)),
        scripts=WITHOUT_SLACK | ROOT_K | COLOURFUL | CROWDED | BRINK | SCHEDULER | GENERAL,
    ),
    "one-eps": Plan(
        OneEpsMachine, Terrain(("rounding",)), ("learn",), EPSILON_K | COLOURFUL | COLLOCATION
    ),
    "learn": Plan(PackingMachine, Terrain(("rounding",))),
    "never": Plan(PackingMachine, borrows=("learn",)),
    "components": Plan(PackingMachine, borrows=("learn",)),
    "repack": Plan(PackingMachine, Terrain(largest=(8, 4))),
    "crep": Plan(
        UnrestrictedMachine, Terrain(largest=(30, 6)), unrestricted=True, attacks=(_RING, _DOUBLING)
    ),
    "learn-phases": Plan(
        UnrestrictedMachine,
        Terrain(largest=(30, 6)),
        ("learn",),
        unrestricted=True,
        attacks=(_RING, _DOUBLING),
    ),
    "repack-phases": Plan(
        UnrestrictedMachine, Terrain(largest=(6, 3)), unrestricted=True, attacks=(_PIVOT,)
    ),
    "ppl": Plan(
        PackingMachine,
        Terrain(largest=(8, 4)),
        scripts=COLLOCATION | FEW_AND_FAR,
        attacks=(_PIVOT,),
    ),
    "affinity": Plan(
        UnrestrictedMachine,
        Terrain(largest=(20, 6)),
        scripts=_PILES | TIME_SCALES,
        unrestricted=True,
        attacks=(_RING, _DOUBLING),
    ),
}
_OWN = Plan(PackingMachine, borrows=("learn",), scripts=_PILES)


def plan_for(contender: Contender) -> Plan:
    return _OWN if contender.is_own else PLANS[contender.name]


def scripts(
    algorithm: str | Contender, level: Level, unrestricted: bool = False
) -> dict[str, Script]:
    """Those that the algorithm can take, the large ones last."""
    contender = Contender.of(algorithm)
    most, plan = contender.terms.max_processes, plan_for(contender)
    # Those scripts are long, and would only measure the solver of one that needs it at a merge.
    unrestricted = unrestricted or (plan.unrestricted and most is None)
    every = {
        **(WAITING if level == "model" else {}),
        **(UNRESTRICTED if unrestricted else {}),
        **plan.scripts,
    }
    names = sorted(every, key=lambda name: name.startswith("size/"))
    return {name: every[name] for name in names if most is None or every[name].processes <= most}
