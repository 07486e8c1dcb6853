"""`two-eps` in mode `full`: for each claim beyond FLOW's, the cases that it must hold on."""

from collections import Counter
from dataclasses import fields
from itertools import compress
from operator import not_
from typing import cast

from flowpart_spec.algorithms.flow.contracts import Clustering
from flowpart_spec.algorithms.flow.views import all_pieces
from flowpart_spec.algorithms.two_eps.costs import TwoEpsView
from flowpart_spec.algorithms.two_eps.potential import Accounts
from flowpart_spec.algorithms.two_eps.rules import TwoEpsRules
from flowpart_spec.checking import audit as model
from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.claims import bounds, serving, state
from flowpart_spec.problem import Process, Server


class Transition(Clustering):
    """All pieces just after a request {u, v}, with the accounts from before it."""

    def __init__(self, audit: Audit, u: Process, v: Process, before: Accounts) -> None:
        view = cast("TwoEpsView", audit.view)
        super().__init__(audit, view.membership, all_pieces(view.membership))
        self.before, self.after = before, Accounts.of(audit.setup, view, u, v)


@cases_of(serving.load_within_limit)
def load_within_limit(now: Clustering) -> Cases:
    return model.load_within_limit.cases(now.audit)


@cases_of(state.piece_obeys_hysteresis)
def piece_obeys_hysteresis(now: Clustering) -> Cases:
    for piece in now.pieces:
        if piece.colour is not None:
            yield len(piece.members - now.free), len(piece.members), piece.in_coloured_cluster


@cases_of(state.coloured_cluster_within_2k)
def coloured_cluster_within_2k(now: Clustering) -> Cases:
    instance = now.audit.setup.instance
    # A process without a piece is in the coloured cluster of its home.
    sizes: Counter[Server] = Counter(compress(instance.home, map(not_, now.membership.piece_of)))
    for piece in now.pieces:
        if piece.colour is not None and piece.in_coloured_cluster:
            sizes[piece.colour] += len(piece.members)
    return ((colour, size, instance.k) for colour, size in sizes.items())


@cases_of(bounds.potential_pays_for_the_step)
def potential_pays_for_the_step(now: Transition) -> Cases:
    yield *now.after.rises_since(now.before), *now.audit.setup.epsilon.as_integer_ratio()


@cases_of(state.counters_are_truthful)
def categories_are_truthful(audit: Audit) -> Cases:
    recomputed = cast("TwoEpsRules", audit.rules).costs
    counted = cast("TwoEpsView", audit.view).costs
    names = [field.name for field in fields(counted)]
    yield (
        # `schedule` depends on tie-breaks, and migrations_are_accounted covers it.
        {name: getattr(recomputed, name) for name in names if name != "schedule"},
        {name: getattr(counted, name) for name in names},
    )
