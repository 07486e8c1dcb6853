"""Says, request by request, which rules lie behind the steps of any implementation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.rules import Event, Standing
from flowpart_spec.judge import Judge
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Departure, Move, Pair, Process, Server, Step, Subject, Time
from flowpart_spec.violation import Violation
from flowpart_spec.words.names import NUMBERS, Names, wrapped
from flowpart_spec.words.narrators import NARRATORS, Narrator
from flowpart_spec.words.sentences import Sentence
from flowpart_spec.words.wording import SENTENCES


@dataclass(frozen=True)
class Moment:
    """What happened at one request. Every process that moved is in one of the events."""

    request: int
    pair: Pair
    events: Sequence[Sentence]
    moves: Sequence[Move]
    moved_from: Mapping[Process, Server]
    paid: int
    cost: int  # of the run so far
    names: Names = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        names = self.names
        events = [
            {
                "rule": event.rule,
                "statement": event.statement,
                "text": event.text(names),
                "processes": list(map(names.process, event.processes())),
            }
            for event in self.events
        ]
        return {
            "request": self.request,
            "pair": list(map(names.process, self.pair)),
            "events": events,
            "moves": [[names.process(p), names.server(server)] for p, server in self.moves],
            "cost": self.paid,
        }

    def __str__(self) -> str:
        said = *(event.line(self.names) for event in self.events), self.outcome()
        heading = self.names.of_request(self.request, self.pair)
        return "\n".join([heading, *(wrapped(text, "  ", "  ") for text in said)])

    def concerns(self, process: Process) -> bool:
        return any(process in event.processes() for event in self.events)

    def outcome(self) -> str:
        """Who moved, and what the request cost."""
        moved = f"Moved: {self.names.of_moves(self.moves, self.moved_from)}."
        price = f" Cost: {self.paid:,}, and {self.cost:,} so far." if self.paid else ""
        if self.events:
            return (moved if self.moves else "Nothing moved.") + price
        return "Both are on one server and no rule applies, so nothing happens."


class Commentary:
    """The events of one run, whose steps must keep to the model.

    Some reasons cannot be seen from the moves, such as the weights of `affinity`. They are read
    from a `reference`, if there is one, for as long as the run makes the reference's moves.
    """

    def __init__(
        self,
        setup: Setup,
        reference: Callable[[Setup], Subject] | None = None,
        names: Names = NUMBERS,
    ) -> None:
        self.setup, self._judge, self._names = setup, Judge(setup), names
        self.replay, self._rules = self._judge.replay, self._judge.rules
        self._narrator = NARRATORS.get(setup.original, Narrator)(self._rules)
        self._told: list[Sentence] = []  # at the latest request
        self._rules.listeners.append(self._hear)
        self._ours = reference(setup) if reference and self._narrator.reads_ours else None
        # The first step that the rules do not allow. From then on they explain nothing.
        self.broken: Violation | None = None

    def _hear(self, event: Event) -> None:
        if event.name in SENTENCES:
            self._told.append(Sentence(event, bool(self.setup.variant_of)))

    def standing(self, process: Process) -> Standing:
        """How the rules see a process after the latest request."""
        return Standing() if self.broken else self._rules.standing(process)

    def foresee(
        self, u: Process, v: Process, departures: Sequence[Departure] = ()
    ) -> list[Sentence]:
        """The events of a last request that the rules decide without seeing its moves."""
        rules, self._told = self._rules, []
        rules.departures = departures
        rules.request(u, v, Time(self.replay.time + 1), rules.colour_counts.join(u, v))
        return self._told

    def take(self, u: Process, v: Process, step: Step) -> Moment:
        """Follow the next request and its step."""
        rules, replay, placement = self._rules, self.replay, self.replay.placement
        cost, self._told = replay.cost, []
        if self.broken:
            replay.apply(replay.time + 1, u, v, step)
        else:
            self._apply_the_rules(u, v, step)
        if step.unlearned:
            rules.tell("model.unlearned", u=u, v=v)
        self._tell_the_rest()
        if placement[u] != placement[v]:
            rules.tell("model.remote", u=u, v=v, first=placement[u], second=placement[v])
        moved, costs = (replay.net_moves(), replay.moved_from), (replay.cost - cost, replay.cost)
        return Moment(replay.time, (u, v), self._told, *moved, *costs, self._names)

    def _apply_the_rules(self, u: Process, v: Process, step: Step) -> None:
        try:
            self._judge.take(u, v, step)
        except Violation as violation:
            self.broken = violation
            self._told.clear()
            self._rules.tell("rules.broken", algorithm=self.setup.algorithm, claim=violation.claim)
            return
        if self._ours and self._ours.serve(u, v).moves != self.replay.net_moves():
            self._ours = None
        if not step.unlearned:
            self._narrator.after(u, v, cast("AlgorithmView | None", self._ours))

    def _tell_the_rest(self) -> None:
        """Give an event to each path and move that no rule has accounted for."""
        replay, tell, told = self.replay, self._rules.tell, self._told
        if not any(event.landmark == "collision" for event in told):
            before = replay.certificate.size - len(replay.path_ends)
            for number, (first, last) in enumerate(replay.path_ends, before + 1):
                tell("model.path", number=number, first=first, last=last)
        if not replay.moved_from:
            return
        arriving: dict[Server, list[Process]] = {}
        for process in sorted(set(replay.moved_from).difference(*(event.who for event in told))):
            arriving.setdefault(replay.placement[process], []).append(process)
        has_rules = not (self.setup.is_own or self.broken)
        for target, who in arriving.items():
            tell("rules.open_choice" if has_rules else "model.move", who, target=target)
