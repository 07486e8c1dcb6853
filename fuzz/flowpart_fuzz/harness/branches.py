"""The branches that a run has taken and the sizes that it has reached, from the rules' events.

The rules follow the documented tie-breaks from the subject's own placement. So a branch is counted
for a foreign program just as for ours.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from flowpart_spec.checking.rules import Event, Rules

_LONG_PATH = 5


class Branch(NamedTuple):
    """One way through the rules. It is taken at each `event` for which `when` holds."""

    meaning: str
    event: str = ""  # without one, only our own implementation can count it
    when: Callable[[Event], object] = bool


def _if(fact: str, value: object = True) -> Callable[[Event], bool]:
    return lambda event: event.facts[fact] == value


def _is_long(event: Event) -> bool:
    return 1 + sum(len(q.crossings) for q in event.facts["halves"]) >= _LONG_PATH


def _is_farther(event: Event) -> bool:
    return bool(event.facts["away"] > event.facts["before"])


def _group(prefix: str, **branches: Branch) -> dict[str, Branch]:
    return {f"{prefix}.{name}": branch for name, branch in branches.items()}


_FLOW = _group(
    "flow",
    pull=Branch("a linked process pulls in a free one", "flow.pull", _if("host_is_free", False)),
    chain=Branch("a free process pulls in another", "flow.pull", _if("host_is_free")),
    path=Branch("a path of one to four crossings", "flow.collision", lambda e: not _is_long(e)),
    long_path=Branch("a path of five or more crossings", "flow.collision", _is_long),
)
_HOLD, _REJOIN, _STOP = "two_eps.hold", "two_eps.rejoin", "two_eps.stop"
_TWO_EPS = _group(
    "two_eps",
    monochromatic_merge=Branch("two pieces merge in a coloured cluster", "two_eps.merge_at_home"),
    paid_merge=Branch("a piece merges with a singleton cluster", "two_eps.merge_coloured"),
    special_merge=Branch("two special pieces merge", "two_eps.merge_special"),
    held_inside=Branch("a piece between 1/2 and 3/4 stays in", _HOLD, _if("where", "in")),
    held_outside=Branch("a piece between 1/2 and 3/4 stays out", _HOLD, _if("where", "out of")),
    mono_case_1=Branch("Lemma 6.13, case 1: a recall lets a piece join", _REJOIN, _if("recalled")),
    mono_case_2=Branch("Lemma 6.13, case 2: a piece falls below 1/2", "two_eps.leave"),
    mono_case_3=Branch("Lemma 6.13, case 3: a piece reaches 3/4", _REJOIN, _if("recalled", False)),
    evicted_piece_returns=Branch("a piece that rejoins travels home", _REJOIN, _if("travels")),
    stop_at_path=Branch("a procedure stops at a new path", _STOP, lambda e: e.facts["at_a_path"]),
    stop_at_merge=Branch("a procedure stops at a merge", _STOP, _if("at_a_path", ())),
    large_absorbs_small=Branch("a large cluster takes in a small component", "two_eps.absorb"),
    large_meets_large=Branch("two large clusters merge", "two_eps.merge_large"),
    rebalance=Branch("the scheduler rebalances", "two_eps.overload", _if("number", 1)),
)
_ONE_EPS = _group(
    "one_eps",
    first_phase=Branch("a request is handled by FLOW", "one_eps.first_phase"),
    switch=Branch("the switch to LEARN", "one_eps.switch"),
    second_phase=Branch("a request is handled by LEARN", "merge.join"),
)
_LEARN = _group(
    "learn",
    merge=Branch("the smaller component moves to the larger"),
    merge_in_place=Branch("two components on one server merge"),
    vote=Branch("a component moves to the home of its majority"),
    evict=Branch("small components are evicted"),
    greedy=Branch("large components are repacked greedily"),
    integer_program=Branch("they are repacked by an integer program over a few servers"),
    last_resort=Branch("they are repacked over all servers"),
)
_CREP = _group(
    "crep",
    local=Branch("two components talk on one server, and stay apart", "crep.local"),
    merge=Branch("the smaller component moves to the larger", "crep.merge"),
    relocate=Branch("it does not fit there, and both go to a light server", "crep.relocate"),
    dissolve=Branch("a component above k is dissolved", "crep.dissolve"),
)
_ENDS = {
    "too_large": Branch("a phase ends at a component above k", "phase.too_large"),
    "unpackable": Branch("a phase ends at components that cannot be packed", "phase.unpackable"),
}
_EXCESS = Branch("its end brings loads back to k", "phase.shed")
_PPL = _group(
    "ppl",
    in_place=Branch("two components on one server merge", "merge.in_place"),
    farther=Branch("the nearest partition is farther away", "ppl.nearest_to_home", _is_farther),
    as_near=Branch("another is just as near", "ppl.nearest_to_home", lambda e: not _is_farther(e)),
)
_AFFINITY = _group(
    "affinity",
    pay=Branch("no move gains anything", "affinity.step", lambda e: not e.who),
    move=Branch("one end moves to the other", "affinity.step", lambda e: len(e.who) == 1),
    evict=Branch("it takes another's place", "affinity.step", lambda e: len(e.who) == 2),
)
_BY_ALGORITHM = {
    "flow": _FLOW | {"flow.stop": Branch("FLOW alone reaches Z", "flow.stop")},
    "two-eps": _FLOW | _TWO_EPS,
    "one-eps": _FLOW | _ONE_EPS | _LEARN,
    "learn": _LEARN,
    "crep": _CREP,
    "learn-phases": _group("learn_phases", **_ENDS, excess=_EXCESS) | _LEARN,
    "repack-phases": _group("repack_phases", **_ENDS),
    "ppl": _PPL,
    "affinity": _AFFINITY,
}
BRANCHES = {name: branch for group in _BY_ALGORITHM.values() for name, branch in group.items()}


def branches_of(algorithm: str) -> Mapping[str, Branch]:
    return _BY_ALGORITHM.get(algorithm, {})


def branches_of_a_program(algorithm: str) -> list[str]:
    """Those that can be seen from outside. The protocol has no Z to send, and so no stop."""
    return [name for name, b in branches_of(algorithm).items() if b.event not in ("", "flow.stop")]


class Tally:
    """A listener that counts the `branches` of one run, and keeps the largest of its `sizes`."""

    def __init__(self, algorithm: str = "") -> None:
        self.branches: Counter[str] = Counter()
        self.sizes: Counter[str] = Counter()
        self._named_by: dict[str, list[str]] = {}
        for name, branch in branches_of(algorithm).items():
            self._named_by.setdefault(branch.event, []).append(name)

    @classmethod
    def of(cls, rules: Rules) -> "Tally":
        """The tally that listens to these rules. The first call begins it."""
        if not any(isinstance(listener, cls) for listener in rules.listeners):
            rules.listeners.append(cls(rules.setup.original))
        return next(listener for listener in rules.listeners if isinstance(listener, cls))

    def __call__(self, event: Event) -> None:
        for name in self._named_by.get(event.name, ()):
            if BRANCHES[name].when(event):
                self.branches[name] += 1
        for size, value in _sizes(event).items():
            if value > self.sizes[size]:
                self.sizes[size] = value


def _sizes(event: Event) -> dict[str, int]:
    facts = event.facts
    match event.name:
        case "flow.collision":  # the special piece then has all free processes
            depth = max(len(q.crossings) for q in facts["halves"])
            return {"free": facts["free"], "piece": facts["free"], "q_depth": depth}
        case "two_eps.merge_procedures":
            return {"free": facts["free"], "pieces_in_an_instance": facts["pieces"]}
        case "two_eps.overload":
            return {"overloaded_servers": facts["number"]}
    return {"piece": facts.get("piece", 0)}
