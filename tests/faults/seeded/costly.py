"""Versions of LEARN that keep components together and loads in bounds, but pay more than ours.

`python -m tests.faults.seeded.costly NAME` speaks the protocol with one of them.
"""

import sys
from functools import partial
from heapq import heapreplace
from unittest import mock

from flowpart import build
from flowpart._core.collocation import Merge
from flowpart._core.learn import Learn
from flowpart._core.repair import Plan, Repair
from flowpart_fuzz.subjects.answering import answer_all
from tests.support.patching import Edit, applied

_merge, _plan = Learn._merge, Repair.plan


def _send(learn, component, server):
    if component.server != server:
        learn._delist(component)
        learn._relocate(component, server)
        learn._enlist(component)


def _then_repack_everything(learn, merge):
    """Largest first, each component goes to the server that has been given the least."""
    _merge(learn, merge)
    if len(merge.kept.colours) == 1:
        return
    learn.overflowed = True
    given, plan = [(0, server) for server in learn.setup.instance.each_server()], {}
    for component in sorted(dict.fromkeys(learn.component_of), key=lambda c: -len(c.members)):
        load, plan[component] = given[0]
        heapreplace(given, (load + len(component.members), plan[component]))
    if max(given)[0] <= learn._sizes.overflow:
        for component, server in plan.items():
            _send(learn, component, server)


def _then_stir(learn, merge):
    """For each process of the smaller side, 120 pairs of single processes change places."""
    pairs = 120 * len(merge.gone.members) * (merge.kept.server != merge.gone.server)
    _merge(learn, merge)
    n, start = len(learn.component_of), 7919 * learn._time
    some = (learn.component_of[(start + i * (n // 7 + 1)) % n] for i in range(min(n, 2 * pairs)))
    singles = [c for c in dict.fromkeys(some) if len(c.members) == 1 <= learn._sizes.small]
    for one, other in zip(singles[::2], singles[1::2], strict=False):
        here, there = one.server, other.server
        _send(learn, one, there)
        _send(learn, other, here)


def _first_fit_from_scratch(repair, solver_nodes):
    room, servers = [repair._sizes.packed] * repair._instance.servers, {}
    for component in sorted(repair._all(), key=lambda c: -repair._weight(c)):
        weight = repair._weight(component)
        servers[component] = next((s for s, left in enumerate(room) if left >= weight), None)
        if servers[component] is None:
            return _plan(repair, solver_nodes)
        room[servers[component]] -= weight
    return Plan("last_resort", servers)


def _votes(test):
    return applied([Edit(Merge, "majority_home", "4 * self.count(top) > 3 * self.size", test)])


COSTLY = {
    "repacks-everything": lambda: mock.patch.object(Learn, "_merge", _then_repack_everything),
    "larger-to-smaller": lambda: applied([Edit(Merge, "__init__", ") > len(", ") < len(")]),
    "v-to-u": lambda: applied([Edit(Merge, "__init__", "swap = ", "swap = False and ")]),
    "never-goes-home": lambda: _votes("False"),
    "follows-any-majority": lambda: _votes("2 * self.count(top) > self.size"),
    "repacks-from-scratch": lambda: mock.patch.object(Repair, "plan", _first_fit_from_scratch),
    # These two are worse by a constant factor only.
    "stirs": lambda: mock.patch.object(Learn, "_merge", _then_stir),
    "goes-home-late": lambda: _votes("64 * self.count(top) > 63 * self.size"),
}


def command(name):
    return [sys.executable, "-m", "tests.faults.seeded.costly", name]


if __name__ == "__main__":
    with COSTLY[sys.argv[1]]():
        answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(build, check="off"))
