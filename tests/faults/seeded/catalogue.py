"""Mistakes that someone implementing the paper could make, and tie-breaks that are no mistake."""

from dataclasses import dataclass

from flowpart._core.closing_table.affinity import Steering, Weights
from flowpart._core.closing_table.baselines import SmallToLarge
from flowpart._core.closing_table.crep import Crep
from flowpart._core.closing_table.phases import Phases
from flowpart._core.closing_table.repacking import Ppl, Repack
from flowpart._core.closing_table.residents import Residents
from flowpart._core.collocation import Collocation, Merge
from flowpart._core.flow import Flow, Membership
from flowpart._core.learn import Learn
from flowpart._core.one_eps import OneEps
from flowpart._core.repair import Repair
from flowpart._core.scheduler import Scheduler
from flowpart._core.single_flow import SingleFlow
from flowpart._core.two_eps import TwoEps
from flowpart_spec.algorithms.learn.sizes import LearnSizes
from tests.support.patching import Edit


@dataclass(frozen=True)
class Fault:
    """`level` is the lowest at which `conform` can see it; None if it is inside the subject.

    That is so if moves and paths are unchanged, or differ only in a repack.
    It is "exact" where the faulty moves are still ones that the paper allows.
    """

    edits: tuple[Edit, ...]
    algorithm: str = "two-eps"
    level: str | None = "paper"


def fault(owner, method, old, new, **more):
    return Fault((Edit(owner, method, old, new),), **more)


ONE_EPS, LEARN = {"algorithm": "one-eps"}, {"algorithm": "learn"}
COMPONENTS, CREP, PHASES, PPL, AFFINITY = (
    {"algorithm": name} for name in ("components", "crep", "learn-phases", "ppl", "affinity")
)
PIECES = "self.pieces[colour], other.pieces[colour]"
MUST_STOP = "ours is not theirs and self.stops(flow.free_count, flow.size)"
LARGER_COMPONENT = "len(second.members) > len(first.members)"
ROOT_K = "(setup.stop_at or int(setup.instance.k**0.5))"
LIGHTEST = "choices.eviction_target(server, size)"
SETTLED = "not choices.evicts(placement.loads[server])"
TWO_K = "settled=min(2 * self._k, setup.load_limit)"

FAULTS = {
    "frees-the-endpoints": fault(Flow, "_collide", "freed = q_u.start, q_v.start", "freed = u, v"),
    "frees-one-end": fault(
        Flow, "_collide", "free.update(freed)", "free.add(q_u.start)", level=None
    ),
    "counts-paths-as-free": fault(Flow, "_collide", "free_count += 2", "free_count += 1"),
    "keeps-stale-q": Fault(
        (
            Edit(Flow, "_collide", "self._pulled_by.clear()", "pass"),
            Edit(
                Flow,
                "_pull",
                "self._pulled_by[guest] = host, time",
                "self._pulled_by.setdefault(guest, (host, time))",
            ),
        )
    ),
    "does-not-recall": fault(Flow, "_collide", "(*freed, *self._pulled_by)", "freed"),
    "recalls-two-pieces-only": fault(
        Flow,
        "_collide",
        "*self._pulled_by)",
        "*(p for p in self._pulled_by if self._membership.piece_of[p].colour in "
        "(self._membership.home[q_u.start], self._membership.home[q_v.start])))",
    ),
    "second-half-not-reversed": fault(Flow, "_collide", "q_v.crossings[::-1]", "q_v.crossings"),
    "q-built-backwards": fault(Flow, "q_path", "crossings[::-1]", "crossings"),
    "q-skips-the-chain": fault(Flow, "_pull", "= host, time", "= self.q_path(host).start, time"),
    "requests-numbered-from-0": fault(
        TwoEps, "_forward", "request(u, v, time)", "request(u, v, time - 1)"
    ),
    "merge-drops-q": fault(Flow, "merge", "merged._pulled_by |= absorbed._pulled_by", "pass"),
    "merge-drops-free": fault(Flow, "merge", "merged.free_count += absorbed.free_count", "pass"),
    "merge-drops-guests": fault(Membership, "merge", "kept.guests += gone.guests", "pass"),
    "merge-counts-cost-twice": fault(
        Flow, "merge", "cost += absorbed.cost", "cost += 2 * absorbed.cost", level=None
    ),
    "recall-keeps-guest-count": fault(Flow, "_collide", "source.guests = 0", "pass"),
    "large-piece-into-small": fault(
        Flow,
        "merge",
        f"order({PIECES})",
        f"sorted(({PIECES}), key=lambda p: len(p.members))",
    ),
    "large-cluster-into-small": fault(
        TwoEps,
        "_merge_with_large",
        "self._kept_and_gone(cluster, other)",
        "sorted((cluster, other), key=lambda side: side.size)",
    ),
    "no-stop-after-merge": Fault(
        (
            Edit(TwoEps, "_change", MUST_STOP, "False; cost = flow.cost"),
            Edit(TwoEps, "_change", "(path and", "(flow.cost > cost and"),
        )
    ),
    "no-stop-after-path": fault(TwoEps, "_change", "(path and", "(False and"),
    "stops-above-root-k": fault(TwoEps, "__init__", "setup.threshold", f"{ROOT_K} + 1"),
    "root-k-rounded-down": fault(TwoEps, "__init__", "setup.threshold", ROOT_K),
    "no-hysteresis-leaves-early": fault(
        TwoEps, "leaves", "2 * linked < size", "4 * linked < 3 * size"
    ),
    "no-hysteresis-joins-early": fault(
        TwoEps, "rejoins", "4 * linked >= 3 * size", "2 * linked >= size"
    ),
    "leaves-at-one-half": fault(TwoEps, "leaves", "2 * linked < size", "2 * linked <= size"),
    "joins-above-three-quarters": fault(
        TwoEps, "rejoins", "4 * linked >= 3 * size", "4 * linked > 3 * size"
    ),
    "never-leaves": fault(
        TwoEps, "_examine", "self._leave(piece, piece.colour)", "pass", level="exact"
    ),
    "rejoins-without-moving": fault(
        TwoEps,
        "_join",
        "self._scheduler.move_and_delist(piece, home)",
        "self._scheduler.delist(piece); piece.server = home",
    ),
    "not-examined-after-merge": fault(TwoEps, "_merge_procedures", "self._examine(kept)", "pass"),
    "not-examined-after-recall": fault(
        TwoEps,
        "_forward",
        "self._examine(piece, after_collision=change.path is not None)",
        "change.path or self._examine(piece)",
    ),
    "merged-piece-not-moved": fault(
        TwoEps, "_merge_procedures", "move_and_delist(gone, kept.server)", "delist(gone)"
    ),
    "charges-monochromatic-merges": fault(
        TwoEps,
        "_merge_procedures",
        "kept.in_coloured_cluster and gone.in_coloured_cluster",
        "False",
        level=None,
    ),
    "stop-leaves-pieces-at-home": fault(
        TwoEps,
        "_absorb",
        "self._scheduler.move_and_delist(",
        "piece.in_coloured_cluster or self._scheduler.move_and_delist(",
    ),
    "rebalances-late": fault(
        TwoEps, "__init__", "usual_options())", "usual_options(), setup.load_limit + 1)"
    ),
    "rebalances-early": fault(
        TwoEps, "__init__", "usual_options())", "usual_options(), 2 * setup.instance.k)"
    ),
    "evicts-onto-a-full-server": fault(
        Scheduler, "relieve", LIGHTEST, "(server + 1) % len(placement.loads)"
    ),
    "evicts-only-to-the-limit": fault(TwoEps, "__init__", TWO_K, "settled=setup.load_limit"),
    "evicts-down-to-k": fault(TwoEps, "__init__", TWO_K, "settled=self._k"),
    "evicts-one-cluster": fault(Scheduler, "relieve", SETTLED, "evicted"),
    "enacts-the-terminating-step": Fault(
        (
            Edit(OneEps, "_switch", "self._learner.placement", "self.placement"),
            Edit(OneEps, "_change", "self._switch()", "self._enact(change), self._switch()"),
        ),
        **ONE_EPS,
    ),
    "switch-does-not-replay": fault(
        OneEps, "_switch", "self._learner.placement", "instance.home", **ONE_EPS
    ),
    "z-ignores-epsilon": fault(
        OneEps, "switches", "self._setup.threshold", "self._setup.instance.k", **ONE_EPS
    ),
    "special-cluster-on-last-server": fault(
        SingleFlow, "_enact", "FIRST_SERVER", "self._setup.instance.servers - 1", **ONE_EPS
    ),
    "learn-large-into-small": fault(
        Merge,
        "__init__",
        LARGER_COMPONENT,
        LARGER_COMPONENT.replace(">", "<"),
        level="exact",
        **LEARN,
    ),
    "learn-never-votes": fault(
        Learn,
        "_merge",
        "None if self.overflowed else merge.majority_home()",
        "None",
        level="exact",
        **LEARN,
    ),
    "learn-stops-voting-early": fault(
        Learn, "_merge", "self._sizes.overflow", "self._setup.instance.k", level="exact", **LEARN
    ),
    "learn-never-evicts": fault(Learn, "_merge", "self._scheduler.rebalance()", "0", **LEARN),
    "learn-evicts-everything": fault(
        Learn, "__init__", "self._sizes.settled", "0", level="exact", **LEARN
    ),
    "learn-never-repacks": fault(
        Learn, "_merge", "self._plan_repair(merge, target)", "None", **LEARN
    ),
    "learn-repacks-without-room": fault(
        Repair,
        "_greedy",
        "weight(c) <= room",
        "target != self._overloaded",
        **LEARN,
    ),
    "learn-does-not-round": fault(
        LearnSizes,
        "of",
        "unit=max(1, floor(epsilon * epsilon * k / 16))",
        "unit=1",
        level=None,
        **LEARN,
    ),
    "learn-leaves-it-unclean": fault(
        Repair,
        "_greedy",
        "change) - self._sizes.packed",
        "change) - self._sizes.settled",
        level=None,
        **LEARN,
    ),
    "learn-splits-a-component": fault(
        Collocation, "_relocate", "move(component.members,", "move(component.members[:3],", **LEARN
    ),
    "components-never-votes": fault(
        SmallToLarge, "_merge", "majority is not None", "False", level="exact", **COMPONENTS
    ),
    "components-evicts-from-home": fault(
        SmallToLarge,
        "_merge",
        "2 * kept.colours.get(kept.server, 0) < merge.size",
        "True",
        level="exact",
        **COMPONENTS,
    ),
    "crep-joins-on-one-server": fault(
        Crep, "_change", "first.server == second.server", "first is second", **CREP
    ),
    "crep-dissolves-at-k": fault(Crep, "_change", "> self._setup", ">= self._setup", **CREP),
    "crep-dissolves-one-side": fault(Crep, "_change", "self._dissolve(second)", "pass", **CREP),
    "crep-relocates-above-2k": fault(
        Crep, "_merge", "self._setup.load_limit", "2 * self._setup.instance.k", **CREP
    ),
    "crep-relocates-to-the-next": fault(
        Crep, "_merge", "placement.lightest()", "(kept.server + 1) % len(placement.loads)", **CREP
    ),
    "phases-keep-the-excess": fault(
        Phases, "_end_phase", "> self._setup.instance.k", "> self._setup.load_limit", **PHASES
    ),
    "phases-shed-every-guest": fault(
        Phases, "_end_phase", "> self._setup.instance.k", "> 0", **PHASES
    ),
    "phases-keep-their-costs": fault(
        Learn, "_restart", "LearnCosts(price=self.costs.price)", "self.costs", level=None, **PHASES
    ),
    "phases-end-where-greedy-fails": fault(
        Repair, "plan", "if surely_too_many(", "if True or surely_too_many(", **PHASES
    ),
    "phases-end-without-the-solver": fault(
        Repack, "_merge", "if found.infeasible", "if True", algorithm="repack-phases"
    ),
    "ppl-stays-near": fault(Ppl, "_item", "count * self._home_price", "0", **PPL),
    "ppl-takes-the-shortcut": fault(
        Ppl, "_needs_no_solver", "False", "super()._needs_no_solver(merge)", **PPL
    ),
    "affinity-evicts-for-free": fault(
        Steering,
        "_best_move",
        "gain -= (self.price or 0) * self.weights.unit",
        "pass",
        **AFFINITY,
    ),
    "affinity-evicts-the-partner": fault(
        Residents, "least_attached", "process == spared or ", "", **AFFINITY
    ),
    "affinity-evicts-early": fault(
        Steering, "_best_move", ">= self._limit", ">= self._limit - 1", **AFFINITY
    ),
    "affinity-evicts-next-door": fault(
        Steering,
        "_best_move",
        "self._lightest.one()",
        "self._loads.index(self._loads[target - 1])",
        **AFFINITY,
    ),
    "affinity-keeps-stale-sums": fault(
        Residents, "hand_over", "pulls[other] -= partners[other]", "pass", **AFFINITY
    ),
    "affinity-never-forgets": fault(Weights, "age", " if w >= least", "", level=None, **AFFINITY),
}

RANDOM_SERVER = "hash((self._time, 7)) % self._setup.instance.servers"
_OTHER_SERVERS = (
    Edit(TwoEps, "special_server", "return server_of_u", f"return {RANDOM_SERVER}"),
    Edit(
        TwoEps,
        "large_server",
        "min(held, key=lambda server: (-held[server], server))",
        RANDOM_SERVER,
    ),
    Edit(TwoEps, "singleton_server", "return home", f"return {RANDOM_SERVER}"),
)
_OTHER_EVICTIONS = (
    Edit(Scheduler, "_eviction_order", "len(c.members))))", "len(c.members)))[::-1])"),
    Edit(
        Scheduler,
        "relieve",
        LIGHTEST,
        "max(s for s, load in enumerate(placement.loads) if load <= self._settled // 2)",
    ),
)
_OTHER_SIDE = (
    Edit(Flow, "merge", PIECES, "other.pieces[colour], self.pieces[colour]"),
    Edit(TwoEps, "_merge_with_large", "gone(cluster, other)", "gone(other, cluster)"),
)
_REVERSED = (
    Edit(Flow, "_collide", "self.q_path(u), self.q_path(v)", "self.q_path(v), self.q_path(u)"),
)
_OTHER_LEARN = (
    *FAULTS["learn-never-votes"].edits,
    Edit(Merge, "__init__", LARGER_COMPONENT, LARGER_COMPONENT.replace(">", ">=")),
    _OTHER_EVICTIONS[0],
)
VARIANTS = {
    "other-servers": Fault(_OTHER_SERVERS, level="exact"),
    "other-evictions": Fault(_OTHER_EVICTIONS, level="exact"),
    "other-side-of-equal-merges": Fault(_OTHER_SIDE, level="exact"),
    "reversed-paths": Fault(_REVERSED, level=None),
    "all-other-choices": Fault(
        _OTHER_SERVERS + _OTHER_EVICTIONS + _OTHER_SIDE + _REVERSED, level="exact"
    ),
    "another-learn": Fault(_OTHER_LEARN, "one-eps", level="exact"),
}
