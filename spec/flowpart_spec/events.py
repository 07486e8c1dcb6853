"""Events: what happened at a request, by which rule, and the sentence that says so.

An algorithm's rules stand beside it, in `algorithms`. Those here belong to the model itself.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any, Literal, NamedTuple

from flowpart_spec.names import Names, counted, one_line
from flowpart_spec.problem import Process

# The kinds of event that a reader can jump to.
Landmark = Literal["collision", "stop", "eviction", "switch"]


class Rule(NamedTuple):
    """One way in which something can happen at a request.

    The `sentence` is a format string. Its fields are the event's facts and `who`, the processes
    that the rule acts on. After a colon a field says what it is: a `process`, `processes`, a
    `server`, a `colour`, or a `count` of processes.
    """

    name: str
    statement: str | None  # its place in the paper
    sentence: str
    landmark: Landmark | None = None


RULES: dict[str, Rule] = {}


def rule(name: str, statement: str | None, sentence: str, landmark: Landmark | None = None) -> Rule:
    """Register a rule. Its name is part of the JSON of `flowpart explain`, and so has to stay."""
    if name in RULES:
        raise ValueError(f"two rules are called {name}")
    RULES[name] = Rule(name, statement, sentence, landmark)
    return RULES[name]


@dataclass(frozen=True)
class Event:
    """A rule, applied at one request. `who` are the processes that it moves or regroups."""

    rule: Rule
    who: Sequence[Process]
    facts: Mapping[str, Any]

    def text(self, names: Names) -> str:
        return _Wording(names).format(self.rule.sentence, who=self.who, **self.facts)

    def line(self, names: Names) -> str:
        """The sentence, with the rule's place in the paper behind it."""
        return self.text(names) + (f" [{self.rule.statement}]" if self.rule.statement else "")

    def processes(self) -> list[Process]:
        """Those that the rule acts on, and any others that its sentence names."""
        fields = Formatter().parse(self.rule.sentence)
        named = (self.facts[name] for _, name, kind, _ in fields if name and kind == "process")
        return sorted({*self.who, *named})


class _Wording(Formatter):
    def __init__(self, names: Names) -> None:
        self._names = names

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "process":
                return self._names.of_processes([value])
            case "processes":
                return self._names.of_processes(value)
            case "server":
                return self._names.of_server(value)
            case "colour":
                return f"colour {one_line(self._names.server(value))}"
            case "count":
                return counted(value, "process", "processes")
        return format(value, format_spec)


REMOTE = rule(
    "model.remote",
    "section 2",
    "The request is served remotely, at a cost of 1, since {u:process} is on {first:server} and "
    "{v:process} on {second:server}.",
)
UNLEARNED = rule(
    "model.unlearned",
    "section 2",
    "A link between {u:process} and {v:process} would break the learning restriction, so the "
    "algorithm leaves their components apart and moves nothing.",
)
OWN_MOVE = rule(
    "model.move",
    None,
    "For reasons of its own, which flowpart does not know, the algorithm moves {who:processes} to "
    "{target:server}.",
)
OWN_PATH = rule(
    "model.path",
    "section 4.1",
    "The algorithm offers path {number:,}, from the home of {first:process} to that of "
    "{last:process}.",
)
OPEN_CHOICE = rule(
    "rules.open_choice",
    None,
    "The algorithm moves {who:processes} to {target:server}, by a choice that the rules allow but "
    "that flowpart's own version would not make.",
)
BROKEN = rule(
    "rules.broken",
    None,
    "This step breaks the rules of {algorithm}, by failing the check {claim}, so from here on "
    "moves are only listed.",
)
