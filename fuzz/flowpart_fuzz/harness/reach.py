"""How far fuzzing got: the branches taken, the largest sizes, and how close each bound came."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from flowpart_fuzz.harness.branches import BRANCHES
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

    def to_plain(self) -> dict[str, Any]:
        """The same in built-in types, which can be sent between processes."""
        return {**vars(self), "branches": dict(self.branches), "sizes": dict(self.sizes)}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Reach":
        counters: dict[str, Any] = {name: Counter(plain[name]) for name in ("branches", "sizes")}
        return cls(**plain | counters)

    def reached_fewer_than(self, times: int) -> list[str]:
        return [branch for branch in BRANCHES if self.branches[branch] < times]

    def lines(self) -> Iterator[str]:
        yield f"{self.sequences:,} sequences, {self.requests:,} requests, k up to {self.sizes['k']}"
        yield f"{'reached':>9}  branch"
        for branch, (meaning, *_) in BRANCHES.items():
            yield f"{self.branches[branch]:>9,}  {branch:<30} {meaning}"
        yield f"{'highest':>9}  observed / allowed"
        for name, ratio in self.ratios.items():
            yield f"{ratio:>9.4f}  {name}"
