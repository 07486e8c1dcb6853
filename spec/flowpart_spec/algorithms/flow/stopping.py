"""Tells from outside that a failed step is due to stopping FLOW too early or too late."""

from flowpart_spec.algorithms.flow.rules import ClusteringRules
from flowpart_spec.claims.state import stops_at_the_threshold
from flowpart_spec.problem import Process, Step
from flowpart_spec.violation import require


def blame_the_threshold(rules: ClusteringRules, u: Process, step: Step) -> None:
    """Raise a `Violation` if a failed step shows that FLOW stopped too early or too late.

    Linked processes of two colours are apart while FLOW runs, and together once it has stopped.

    Without two such processes in the component of u, only a further path shows that it runs.
    """
    flow, home, placement = rules.flow_of(u), rules.setup.instance.home, rules.replay.placement
    component = rules.colour_counts.components.members(u)
    linked = [process for process in component if process not in rules.free]
    if flow.stopped:
        at_home = all(placement[p] == home[p] for p in linked)
        apart = rules.stopped_now and at_home and len({home[p] for p in linked}) > 1
        is_evident = apart or len(step.paths) > len(rules.new_paths)
    else:
        pinned = {home[p] for p in linked if rules.piece_of(p).in_coloured_cluster}
        is_evident = len(pinned) > 1 and len({placement[p] for p in component}) == 1
    if is_evident:
        free = len(flow.members() & rules.free)
        require(stops_at_the_threshold, free, rules.setup.threshold, not flow.stopped)
