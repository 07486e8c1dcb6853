"""A user's own algorithm in an experiment: who it is, and the replay that checks its moves."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import starmap

from flowpart_spec.answers import LooseSubject, SubjectFactory, as_step
from flowpart_spec.checking.replay import Replay
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.parameters import Contender, Setup
from flowpart_spec.problem import Pair, Process, Server, Step, Summary


@dataclass(frozen=True)
class Own:
    """Without an `augmentation` it is told that it is `stands_in_for`, and has that load limit.

    What `launch` yields makes its subjects. `fingerprint` changes when its code does.
    """

    name: str
    launch: Callable[[], AbstractContextManager[SubjectFactory]]
    augmentation: Fraction | None = None
    stands_in_for: str = "two-eps"
    fingerprint: str = ""

    def factor(self, epsilon: Fraction) -> Fraction:
        borrowed = DESCRIPTIONS[self.stands_in_for].augmentation
        assert borrowed
        return self.augmentation or borrowed.at(epsilon)

    def contender(self, epsilon: Fraction, seed: int) -> Contender:
        return Contender.own(self.name, self.factor(epsilon), seed)

    @contextmanager
    def started(self) -> Iterator[SubjectFactory]:
        with self.launch() as make:

            def standing_in(setup: Setup) -> LooseSubject:
                return make(replace(setup, algorithm=self.stands_in_for, augmentation=None))

            yield make if self.augmentation else standing_in


NO_MOVES = 'made no move at all; moves go under the key "moves", and other keys are ignored'


def never_moved(summary: Summary) -> bool:
    """Whether a user's algorithm looks as if its answers were not understood."""
    return (
        summary.algorithm not in DESCRIPTIONS and summary.communications > 0 == summary.migrations
    )


def title(algorithm: str | Own) -> str:
    return algorithm.name if isinstance(algorithm, Own) else algorithm


class Replayed:
    """Any subject, with its moves checked against the model and its totals recomputed."""

    def __init__(self, setup: Setup, subject: LooseSubject) -> None:
        self.setup, self._subject = setup, subject
        self._replay = Replay(setup.instance, setup.load_limit)
        self.served = 0

    @property
    def placement(self) -> Sequence[Server]:
        return tuple(self._replay.placement)

    def serve(self, u: Process, v: Process, /) -> Step:
        answer = as_step(self._subject.serve(u, v))
        step = self._replay.follow(u, v, Step(answer.moves, answer.paths))
        self.served += 1
        return step

    def changes(self, requests: Sequence[Pair]) -> Iterator[tuple[int, Step]]:
        return enumerate(starmap(self.serve, requests))

    def summary(self) -> Summary:
        return self._replay.summary(self.setup)

    def categories(self) -> dict[str, int]:
        return {}
