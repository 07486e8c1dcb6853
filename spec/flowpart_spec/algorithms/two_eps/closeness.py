"""How close a run of `two-eps` is to each bound that the rules can evaluate."""

from collections.abc import Iterator
from typing import cast

from flowpart_spec.algorithms.flow import rules as flow
from flowpart_spec.algorithms.two_eps.costs import ratio_squared, z_squared
from flowpart_spec.algorithms.two_eps.potential import budget_per_path
from flowpart_spec.algorithms.two_eps.rules import TwoEpsRules
from flowpart_spec.checking.closeness import Closeness, closeness_to, share
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import bounds, state
from flowpart_spec.problem import Process

# The one figure that is no share of a bound.
WORST_RATIO = "cost / (√k·|P|)"


def closeness(judged: Rules, process: Process) -> Iterator[Closeness]:
    yield from flow.closeness(judged, process)
    rules, setup = cast("TwoEpsRules", judged), judged.setup
    costs, free, k, square = rules.costs, len(rules.free), setup.instance.k, z_squared(setup)
    yield closeness_to(bounds.flow_category_bounded, costs.flow, free, square)
    yield closeness_to(bounds.large_category_bounded, costs.large, free, k, square)
    yield closeness_to(
        bounds.merge_category_bounded, costs.merge, free, bounds.doublings(k), square
    )
    cases, paid = bounds.mono_cases_bounded, (costs.flow, costs.merge)
    yield closeness_to(bounds.mono_category_bounded, costs.mono, *paid)
    yield "mono case 1", share(costs.mono_recalled, lambda x: cases(x, 0, 0, *paid))
    yield "mono case 2", share(costs.mono_split, lambda x: cases(0, x, 0, *paid))
    yield "mono case 3", share(costs.mono_joined, lambda x: cases(0, 0, x, *paid))
    cost, paths = rules.replay.unit_cost, rules.replay.certificate.size
    yield closeness_to(bounds.two_eps_is_competitive, cost, free // 2, ratio_squared(setup))
    epsilon = setup.epsilon.as_integer_ratio()
    yield closeness_to(
        bounds.cost_within_the_budgets, cost, paths, budget_per_path(setup), *epsilon
    )
    colour, within_2k = setup.instance.home[process], state.coloured_cluster_within_2k
    size = rules.coloured_cluster_size(colour)
    yield within_2k.__name__, share(size, lambda x: within_2k(colour, x, k))
    if setup.stop_at is None and paths:
        yield WORST_RATIO, cost / (k**0.5 * paths)
