"""Several runs on one trace: their labels, and the table of their totals."""

from collections.abc import Mapping

from flowpart.files.results.sharing import shareable_name
from flowpart.pages import page
from flowpart.pages.following import Run
from flowpart_spec.errors import InputError
from flowpart_spec.problem import upper_bound
from flowpart_spec.words.summaries import ratio_range, what_is_known

Runs = Mapping[str, Run]
_COLUMNS = {
    "cost": "cost",
    "migrations": "migrations",
    "remote": "communications",
    "unlearned": "unlearned",
    "peak load": "max_load",
    "limit": "load_limit",
    "paths": "lower_bound",
    "best lower bound": "best_lower_bound",
}
_FOR_CLOSER_BOUNDS = (
    " For closer bounds, run opt or compare with --schedule and --certificate. Then give report "
    "the schedule as one more record, and the certificate with --certificate."
)


def labelled(runs: Runs) -> Runs:
    """The runs by algorithm instead of by file. They must all be of one trace."""
    (first_file, first), *others = runs.items()
    for file, run in others:
        if run.record.setup.instance != first.record.setup.instance:
            raise InputError(f"{file} and {first_file} differ in k, the servers or the placement")
        if run.requests.digest() != first.requests.digest():
            raise InputError(f"{file} and {first_file} have different requests")
        if run.summary.migration_cost != first.summary.migration_cost:
            raise InputError(f"{file} and {first_file} differ in the cost of a migration")
    names, found = [run.title for run in runs.values()], dict[str, Run]()
    for number, (name, (file, run)) in enumerate(zip(names, runs.items(), strict=True), 1):
        label = name if names.count(name) == 1 else f"{name} ({shareable_name(file)})"
        found[f"{label}, file {number}" if label in found else label] = run
    return found


def totals(runs: Runs) -> str:
    """The table of the runs, with what they prove together about their ratios."""
    summaries = [run.summary for run in runs.values()]
    lower = max(summary.best_lower_bound for summary in summaries)
    upper = upper_bound(next(iter(runs.values())).never_moving_cost, summaries)
    rows = [
        {"algorithm": name, "ε": "" if run.record.setup.is_own else run.summary.epsilon}
        | {head: f"{getattr(run.summary, key):,}" for head, key in _COLUMNS.items()}
        | {"ratio": ratio_range(run.summary.cost, lower, upper)}
        for name, run in runs.items()
    ]
    words = what_is_known(lower, upper, summaries)
    if lower < upper and summaries[0].certificate_bound is None:
        words += _FOR_CLOSER_BOUNDS
    return page.rows_table("Totals", rows) + page.paragraph(words)
