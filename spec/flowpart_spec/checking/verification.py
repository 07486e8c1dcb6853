"""Checks the figures of a run record, which is level `model`.

The whole checker is this file, `replay.py`, `certificates/paths.py`, `certificates/trees.py` and
their claims. A record that passes has the cost it states, keeps to its algorithm's load limit, and
proves that no offline algorithm costs less than its number of paths. Trees are not in a record:
they are grown from its requests. A saved certificate is checked by `proofs.py` and
`certificates/fans.py`.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import IO, NamedTuple

from flowpart_spec.certificates.fans import TimeExpanded
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.certificates.trees import Forest
from flowpart_spec.checking.proofs import check_certificate
from flowpart_spec.checking.replay import Replay
from flowpart_spec.components import Components
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.formats.records import RecordReader, VariantEntry
from flowpart_spec.problem import NO_CHANGE, Pair, Step, Summary
from flowpart_spec.terms import Model
from flowpart_spec.violation import Violation

TOTALS = (
    "requests",
    "cost",
    "migrations",
    "communications",
    "lower_bound",
    "max_load",
    "unlearned",
)


# Called after each request, with the step as it was replayed. It may raise a `Violation`.
Watcher = Callable[[Pair, Step, Replay], None]


class Verified(NamedTuple):
    """What the check of a run record has established."""

    summary: Summary
    forest: Forest
    # The requests that a packing algorithm marked as unlearned, although they stay within k.
    taken_on_trust: int
    # The lower bounds that a certificate proves for some prefixes of the requests, by their length.
    by_fans: Mapping[int, int]


def verify_entries(
    record: RecordReader, watch: Watcher | None = None, certificate: IO[bytes] | None = None
) -> Verified:
    """Replay a record, calling `watch` after each request. Linear time, 16 bytes a request."""
    setup, model = record.setup, record.setup.terms.model
    replay, taken_on_trust = Replay.of(setup), 0
    components = Components(setup.instance)
    for time, entry in enumerate(record, 1):
        u, v = entry.pair
        joins = model is not Model.GENERAL and not components.together(u, v)
        too_large = joins and components.joined_size(u, v) > setup.instance.k
        may_be_refused = too_large or (joins and model is Model.PACKABLE)
        if entry.unlearned and not may_be_refused:
            raise RecordError(record.line, "marked unlearned, but it obeys the restriction")
        unlearned = entry.unlearned or too_large
        taken_on_trust += unlearned and not too_large
        if joins and not unlearned:
            components.join(u, v)
        departures = entry.departures if isinstance(entry, VariantEntry) else ()
        changes = entry.moves or entry.paths or unlearned or departures
        step = Step(entry.moves, entry.paths, unlearned, departures) if changes else NO_CHANGE
        try:
            replay.apply(time, u, v, step)
            if watch:
                watch(entry.pair, step, replay)
        except Violation as violation:
            violation.request = time
            raise record.error_for(violation) from None
    summary = replay.summary(setup)
    for name in TOTALS:
        stated, actual = getattr(record.end, name), getattr(summary, name)
        if stated is not None and stated != actual:
            raise RecordError(
                record.line, f"the end line has {name} = {stated}, but the replay gives {actual}"
            )
    noted, within_k = replay.certificate, model is not Model.GENERAL and not summary.unlearned
    forest = best_forest(setup.instance, noted, within_k, noted.pair_at)
    by_fans = {}
    if certificate is not None:
        graph = TimeExpanded(setup.instance, len(noted), noted.pair_at, setup.migration_cost)
        by_fans = check_certificate(certificate, graph)
    bound = max(by_fans.values(), default=None)
    summary = replace(summary, tree_bound=forest.bound, certificate_bound=bound)
    return Verified(summary, forest, taken_on_trust, by_fans)
