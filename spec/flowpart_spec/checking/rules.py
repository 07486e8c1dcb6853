"""The base of an algorithm's rules: a second statement of it, written for reading.

Rules share no code with the implementation. They require only what no tie-break can change, so
they judge any implementation. A rule decides, and reports its decision once, as an event.
Sentences, branch counts and cost categories are worked out from those events, by whoever listens.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import serving
from flowpart_spec.components import ColourCounts
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Departure, Path, Process, Server, Step, Time
from flowpart_spec.violation import require

Answer = TypeVar("Answer", bound=int)


class Event(NamedTuple):
    """A rule, applied at one request. `who` are the processes that it moves or regroups."""

    name: str
    who: tuple[Process, ...]
    facts: Mapping[str, Any]


class Group(NamedTuple):
    """Processes that the rules keep together."""

    key: Hashable  # the same for all of its members
    kind: str  # what the algorithm calls it
    colour: Server | None = None


class Standing(NamedTuple):
    """How an algorithm's rules see one process. None is for what they have no word for."""

    cluster: Group | None = None
    piece: Group | None = None  # if its cluster has several
    free: bool | None = None
    q: Path | None = None  # Q(p), which ends at the process and not at a server


class Rules:
    """The rules of an algorithm. This base class has none beyond the model.

    The judge keeps `replay` and `colour_counts` up to date.
    """

    def __init__(self, setup: Setup, replay: Replay) -> None:
        self.setup, self.replay = setup, replay
        self.listeners: list[Callable[[Event], object]] = []
        self.departures: Sequence[Departure] = ()  # of a variant, at the latest request

    @cached_property
    def colour_counts(self) -> ColourCounts:
        """The components so far. Rules that never ask for them do not pay for them."""
        return ColourCounts(self.setup.instance)

    @property
    def finished(self) -> bool:
        """Whether the algorithm takes no more requests."""
        return False

    def request(self, u: Process, v: Process, time: Time, joined: Sequence[Process]) -> None:
        """Apply a request before its step is replayed. `joined` is the smaller side of a merge."""

    def judge(self, u: Process, v: Process, step: Step) -> None:
        """Raise a `Violation` unless the step, now replayed, is one that the rules allow."""

    def require_own_bounds(self, u: Process) -> None:
        """Check the bounds on the rules' own counts, after a request of u.

        Only a variant can break these. They show how near a sequence comes to the analysis' limits.
        """

    def blame(self, u: Process, step: Step) -> None:
        """After a failed step, raise a `Violation` that names the cause, if that is evident."""

    def clusters(self) -> Iterable[Collection[Process]]:
        """The sets of processes that have to share a server now."""
        return ()

    def standing(self, process: Process) -> Standing:
        return Standing()

    def tell(self, name: str, who: Iterable[Process] = (), /, **facts: object) -> None:
        """Report that a rule acts on some processes. O(1) unless someone listens."""
        if self.listeners:
            event = Event(name, tuple(who), facts)
            for listener in self.listeners:
                listener(event)

    def chosen(self, method: str, given: tuple[int, ...], usual: Answer) -> Answer:
        """The `usual` answer of the paper, unless a variant's method has given another."""
        for departure in self.departures:
            if (departure.method, departure.given) == (method, given):
                numbers = ", ".join(map(str, given))
                self.tell("variant.departs", method=method, given=numbers, answer=departure.answer)
                return cast("Answer", departure.answer)
        return usual

    def require_local(self, u: Process, v: Process) -> None:
        require(serving.no_communication, self.replay.placement[u], self.replay.placement[v])


class ExactRules(Protocol):
    """An algorithm's rules with their tie-breaks, applied to the subject's own placement.

    Level `exact` needs them where a solver may choose: from there on the subject is elsewhere
    than the reference, and cannot be compared with it.
    """

    def judge(self, u: Process, v: Process) -> None:
        """Raise a `Violation` unless the latest step, which level `paper` has passed, follows."""
