"""The graph of a list of requests, as the checker of fans takes it."""

from flowpart_spec.certificates.fans import TimeExpanded


def graph_of(instance, requests, migration_cost=1):
    return TimeExpanded(instance, len(requests), lambda time: requests[time - 1], migration_cost)
