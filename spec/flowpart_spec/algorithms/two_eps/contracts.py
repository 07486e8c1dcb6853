"""`two-eps` at level `full`: for each claim beyond FLOW's, the cases that it must hold on."""

from collections import Counter
from dataclasses import asdict
from typing import cast

from flowpart_spec.algorithms.flow.contracts import Clustering
from flowpart_spec.algorithms.two_eps.costs import TwoEpsView
from flowpart_spec.algorithms.two_eps.rules import TwoEpsRules
from flowpart_spec.checking import audit as model
from flowpart_spec.checking.audit import Audit, Cases, cases_of
from flowpart_spec.claims import serving, state
from flowpart_spec.problem import Server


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
    untouched = zip(instance.home, now.roster.piece_of, strict=True)
    sizes: Counter[Server] = Counter(colour for colour, piece in untouched if piece is None)
    for piece in now.pieces:
        if piece.colour is not None and piece.in_coloured_cluster:
            sizes[piece.colour] += len(piece.members)
    return ((colour, size, instance.k) for colour, size in sizes.items())


@cases_of(state.counters_are_truthful)
def categories_are_truthful(audit: Audit) -> Cases:
    recomputed = asdict(cast("TwoEpsRules", audit.judge.rules).costs)
    del recomputed["schedule"]  # depends on tie-breaks; migrations_are_accounted covers it
    yield recomputed, asdict(cast("TwoEpsView", audit.view).costs)
