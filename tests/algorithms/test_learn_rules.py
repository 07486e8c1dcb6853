"""`learn` and `repack` against naive statements of their rules."""

from collections import Counter
from fractions import Fraction

import pytest

from flowpart import Instance, create, workloads
from flowpart._core.placement import Placement
from flowpart_spec.components import Components
from tests.support import brute_force


class WrittenRules:
    """Rules 1, 2 and 4 of docs/algorithms.md."""

    def __init__(self, instance, epsilon):
        self.instance, self.epsilon = instance, min(1, epsilon)
        self.components = Components(instance)
        self.overflowed, self.voted = False, 0

    def next_placement(self, before, u, v):
        """None where rule 3 applies."""
        k, epsilon, placement = self.instance.k, self.epsilon, list(before)
        if self.components.together(u, v):
            return placement
        target = before[max((u, v), key=lambda p: len(self.components.members(p)))]
        self.components.join(u, v)
        members = self.components.members(u)
        ((home, count),) = Counter(self.instance.home[p] for p in members).most_common(1)
        if not self.overflowed and count > Fraction(3, 4) * len(members) and home != target:
            target = home
            self.voted += len(members)
        for process in members:
            placement[process] = target
        if placement.count(target) <= (1 + epsilon) * k:
            return placement
        self.overflowed = True
        here = [c for c in self.components.all() if placement[c[0]] == target]
        if sum(len(c) for c in here if len(c) > epsilon * k / 2) > (1 + epsilon / 2) * k:
            return None
        for component in sorted(here, key=lambda c: (len(c), min(c))):
            if placement.count(target) > (1 + epsilon / 2) * k:
                lightest = min(range(self.instance.servers), key=placement.count)
                for process in component:
                    placement[process] = lightest
        return placement


def outvoted(workload):
    """Each group grows from one process of its rarest colour, most common colours first."""
    home = workload.instance.home
    for group in workload.groups:
        colours = Counter(home[p] for p in group)
        *rest, first = sorted(group, key=lambda p: -colours[home[p]])
        yield from ((first, process) for process in rest)


@pytest.mark.parametrize("epsilon", [Fraction(1, 5), Fraction(1, 2), 1, 2])
@pytest.mark.parametrize("shape", workloads.WORKLOADS)
def test_learn_follows_its_written_rules(shape, epsilon):
    for seed in range(12):
        workload = workloads.generate(shape, 10 + seed % 3 * 5, 4 + seed, seed=seed)
        algorithm = create("learn", workload.instance, epsilon=epsilon)
        rules = WrittenRules(workload.instance, epsilon)
        for u, v in outvoted(workload) if seed % 2 else workload:
            expected, repairs = (
                rules.next_placement(algorithm.placement, u, v),
                algorithm.costs.repairs,
            )
            algorithm.serve(u, v)
            assert algorithm.costs.repairs == repairs + (expected is None)
            assert expected in (None, list(algorithm.placement))
        assert algorithm.categories()["vote"] == rules.voted


@pytest.mark.parametrize("seed", range(20))
def test_repack_moves_as_few_processes_as_possible(seed):
    workload = workloads.generate("mixed", *((4, 2), (2, 3), (5, 2))[seed % 3], 10, seed)
    algorithm, requests = create("repack", workload.instance), list(workload)
    for done, (u, v) in enumerate(requests, 1):
        now = Instance(workload.instance.k, workload.instance.servers, algorithm.placement)
        assert len(algorithm.serve(u, v).moves) == brute_force.learning(now, requests[:done])


def test_repack_counts_the_moves_of_the_merged_component_too():
    algorithm = create("repack", Instance(4, 3, [0] * 4 + [1] * 4))
    for process in (1, 2):
        algorithm.serve(0, process)
    assert len(algorithm.serve(0, 4).moves) == 2


def test_a_smaller_component_of_two_colours_can_tip_the_vote():
    algorithm = create("learn", Instance(20, 3), epsilon=1)
    # Exactly 3/4 from server 1, on server 0; and four from server 1 with one from server 2.
    for u, v in [(0, 1), *((0, p) for p in range(20, 26)), *((30, p) for p in (31, 32, 33, 40))]:
        algorithm.serve(u, v)
    assert algorithm.placement[0] == 0
    algorithm.serve(0, 30)
    assert algorithm.placement[0] == 1


def test_a_server_that_passes_the_limit_only_within_a_step_does_not_overflow():
    placement = Placement(Instance(2, 2), overflow=3)
    placement.move([2, 3], 0)
    placement.move([0], 1)
    assert placement.take_overloaded() == []
