"""How far fuzzing got: the branches taken, the largest sizes, and how close each bound came."""

from collections import Counter
from dataclasses import dataclass, field

from flowpart_fuzz.harness.session import Session


@dataclass
class Reach:
    """The branches, sizes and closeness to the bounds that some runs have reached."""

    branches: Counter[str] = field(default_factory=Counter)
    sizes: Counter[str] = field(default_factory=Counter)  # the largest of each quantity
    ratios: dict[str, float] = field(default_factory=dict)
    sequences: int = 0
    requests: int = 0

    def add(self, other: "Reach") -> None:
        self.branches.update(other.branches)
        for name, ratio in other.ratios.items():
            self.ratios[name] = max(ratio, self.ratios.get(name, 0))
        self.sequences += other.sequences
        self.requests += other.requests
        self.sizes |= other.sizes

    def add_session(self, session: Session) -> None:
        algorithm = session.setup.algorithm
        ratios = {f"{name} ({algorithm})": used for name, used in session.used().items() if used}
        self.add(Reach(session.branches(), session.sizes(), ratios, 1, len(session.requests)))
