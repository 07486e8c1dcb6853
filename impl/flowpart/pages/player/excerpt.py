"""The part of a run that a player shows."""

from collections.abc import Iterator, Sequence
from itertools import islice

from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.checking.replay import Replay
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import NO_CHANGE, Pair, Process, Step

MAX_PROCESSES = 512
MAX_REQUESTS = 2000
BEGINNING = range(1, MAX_REQUESTS + 1)


class Excerpt:
    """Some consecutive requests of a run, with all steps that lead up to them.

    It is filled by `watch`, while the run's record is verified.
    """

    def __init__(self, setup: Setup, wanted: range) -> None:
        self.setup, self._wanted = setup, wanted[:MAX_REQUESTS]
        self._steps: dict[int, Step] = {}
        self._noted = Certificate(setup.instance)

    def watch(self, step: Step, replay: Replay) -> None:
        self._noted = replay.certificate
        if step is not NO_CHANGE and replay.time < self._wanted.stop:
            self._steps[replay.time] = step

    @property
    def length_of_the_run(self) -> int:
        return len(self._noted)

    @property
    def requests(self) -> range:
        """The numbers of its requests."""
        return range(self._wanted.start, min(self._wanted.stop, self.length_of_the_run + 1))

    def __len__(self) -> int:
        return self.requests.stop - 1

    def __iter__(self) -> Iterator[Pair]:
        """The run's requests, from its start to the end of the excerpt."""
        return islice(self._noted, len(self))

    def step(self, request: int) -> Step:
        return self._steps.get(request, NO_CHANGE)

    def pair(self, request: int) -> Pair:
        pair = self._noted.pair_at(request)
        assert pair
        return pair

    def processes(self) -> tuple[Sequence[Process], range]:
        """The processes to show, and the requests that a player with those can show.

        A run with too many is shown with only those that are requested or moved in the excerpt.
        If even they are too many, the range ends early.
        """
        instance, requests = self.setup.instance, self.requests
        if instance.processes <= MAX_PROCESSES:
            return list(instance.each_process()), requests
        shown: set[Process] = set()
        for request in requests:
            more = {*self.pair(request), *(process for process, _ in self.step(request).moves)}
            if len(shown) + len(more - shown) > MAX_PROCESSES:
                return sorted(shown), range(requests.start, request)
            shown |= more
        return sorted(shown), requests
