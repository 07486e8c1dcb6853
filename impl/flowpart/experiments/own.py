"""A user's subject in an experiment: how it is started, and the replay that checks its moves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace

from flowpart_spec.answers import LooseSubject, SubjectFactory, as_step
from flowpart_spec.checking.replay import Replay
from flowpart_spec.contenders import Contender
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Server, Step, Summary
from flowpart_spec.words.names import Names


class Batched(ABC):
    """A subject that is quicker when it is handed many requests at once.

    It still serves each without knowledge of the next.
    """

    @abstractmethod
    def serve_all(self, requests: Sequence[Pair]) -> Iterator[Step]:
        """One step for each request, up to any that fails."""


@dataclass(frozen=True)
class UserSubject:
    """A user's class or program, ready to take part in an experiment."""

    contender: Contender
    # Starts its code, and yields the function that makes it serve one `Setup`. It is told the
    # trace's labels, for its messages.
    launch: Callable[[Names | None], AbstractContextManager[SubjectFactory]]
    command: tuple[str, ...] = ()  # how it was named on the command line
    files: tuple[str, ...] = ()  # those that are known to hold its code

    def with_seed(self, seed: int) -> Contender:
        return replace(self.contender, seed=seed)

    @contextmanager
    def started(self, names: Names | None = None) -> Iterator[SubjectFactory]:
        with self.launch(names) as make:
            yield lambda setup: make(self.contender.as_told(setup))


def title(algorithm: str | UserSubject) -> str:
    return algorithm.contender.name if isinstance(algorithm, UserSubject) else algorithm


class Replayed:
    """Any subject, with its moves checked against the model and its totals recomputed."""

    def __init__(self, setup: Setup, subject: LooseSubject) -> None:
        self.setup, self._subject = setup, subject
        self._replay = Replay.of(setup)
        self.served = 0

    @property
    def placement(self) -> Sequence[Server]:
        return tuple(self._replay.placement)

    def changes(self, requests: Sequence[Pair]) -> Iterator[tuple[int, Step]]:
        subject = self._subject
        answers = (
            subject.serve_all(requests)
            if isinstance(subject, Batched)
            else (as_step(subject.serve(u, v)) for u, v in requests)
        )
        for index, ((u, v), answer) in enumerate(zip(requests, answers, strict=True)):
            step = self._replay.follow(u, v, Step(answer.moves, answer.paths))
            self.served += 1
            yield index, step

    def summary(self) -> Summary:
        return self._replay.summary(self.setup)

    def categories(self) -> dict[str, int]:
        return {}

    def repack_price(self) -> None:
        return None
