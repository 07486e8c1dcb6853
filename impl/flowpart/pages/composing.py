"""Puts a page together: of one run, of several runs on one trace, or of a sweep."""

import re
from collections.abc import Mapping
from itertools import starmap
from pathlib import Path

from flowpart.files.results import sweep_table
from flowpart.files.results.fingerprint import Fingerprint, Row, told_apart
from flowpart.files.results.sharing import shareable_name
from flowpart.pages import (
    comparison_figures,
    page,
    price_figures,
    run_figures,
    seeds,
    sweep_figures,
)
from flowpart.pages.player.section import player
from flowpart.pages.run_figures import Run
from flowpart_spec.errors import InputError
from flowpart_spec.problem import upper_bound
from flowpart_spec.words.names import Names, counted
from flowpart_spec.words.summaries import ratio_range, summary_facts, what_is_known

# The columns of a sweep that often have one value in all its rows.
_SETTINGS = (*sweep_table.KEY[2:], "status", "unlearned", "ratio_is", "fingerprint", "flowpart")
_REMARKS = (
    *("check", "error", *sweep_table.OPTIONS, "algorithm_seed", "oblivious"),
    *("exactly", "fingerprint", "flowpart"),
)
_FOR_CLOSER_BOUNDS = (
    " For closer bounds, run opt or compare with --schedule and --certificate. Then give report "
    "the schedule as one more record, and the certificate with --certificate."
)


def _rounded(row: Row) -> Row:
    return row | {"ratio": re.sub(r"^(\d+\.\d{4})\d+$", r"\1…", row["ratio"])}


def breach(file: str, run: Run) -> str:
    """Sentences to append, if a record's moves are not those of the algorithm that it names."""
    if not run.broken:
        return ""
    return (
        f" {shareable_name(file)} is not a run of {run.summary.title}, although it says so. It "
        f"breaks that algorithm's rules at {run.broken}."
    )


def _own(run: Run) -> str:
    """A sentence to append, so that a name alone cannot pass for a built-in algorithm's."""
    if original := run.record.setup.variant_of:
        return f" “{run.summary.title}” is not built in, but is a user's variant of {original}."
    if not run.record.setup.is_own:
        return ""
    return f" “{run.summary.title}” is not built in, so its only rule is its load limit."


def _totals(runs: Mapping[str, Run]) -> str:
    """The table of several runs on one trace, with what they prove together about their ratios."""

    summaries = [run.summary for run in runs.values()]
    lower = max(summary.best_lower_bound for summary in summaries)
    staying = next(iter(runs.values())).never_moving_cost
    upper = upper_bound(staying, summaries)
    rows = [
        row | {"ratio": ratio_range(summary.cost, lower, upper)}
        for row, summary in zip(comparison_figures.rows(runs), summaries, strict=True)
    ]
    words = what_is_known(lower, upper, summaries)
    if lower < upper and summaries[0].certificate_bound is None:
        words += _FOR_CLOSER_BOUNDS
    return page.rows_table("Totals", rows) + page.paragraph(words)


def compose(read: dict[str, Run | list[Row]], has_range: bool) -> page.Page:

    (name, first), *others = read.items()
    if has_range and (others or isinstance(first, list)):
        raise InputError("--requests is for the player, and only a single run record has one")
    title = Path(name).name
    if others:
        runs = {file: run for file, run in read.items() if not isinstance(run, list)}
        if len(runs) < len(read):
            raise InputError("several files must all be run records; report a sweep on its own")
        labelled = comparison_figures.labelled(runs)
        charts, s = comparison_figures.charts(labelled), runs[name].summary
        lead = (
            f"{counted(s.requests, 'request')}; {summary_facts(s)['instance']}. The moves, "
            "costs and paths of each run were checked again."
        ) + "".join([*starmap(breach, runs.items()), *dict.fromkeys(map(_own, runs.values()))])
        table = _totals(labelled)
        return page.Page(f"{len(runs)} runs on one trace", lead, table, charts, True)
    if not isinstance(first, list):
        charts, facts = run_figures.charts(first), summary_facts(first.summary)
        lead = f"A run of {first.summary.title}. Its moves, costs and paths were checked again."
        lead += _own(first)
        if first.broken:
            lead = f"{breach(name, first)} Its loads, costs and paths are as it says.".strip()
            facts["algorithm"] = f"unknown; the record says {facts['algorithm']}"
        opening = player(
            first.excerpt, Names.of(first.record.header), shareable_name(name), has_range
        )
        table = f"<h2>The whole run</h2>{page.facts_table(facts)}"
        return page.Page(title, lead, table, charts, True, opening)
    rows = told_apart(first)
    for row in rows:
        if stop_at := Fingerprint.of(row).stop_at:
            row["algorithm"] += f" with stop at {stop_at}"
    charts = [*price_figures.charts(name, rows), *sweep_figures.charts(name, rows)]
    spread = seeds.over_seeds(rows)
    tables = (
        page.rows_table("Mean and spread over the seeds", spread, _SETTINGS, _REMARKS)
        if spread
        else ""
    )
    tables += page.rows_table("Cells", list(map(_rounded, first)), _SETTINGS, _REMARKS)
    return page.Page(title, f"A sweep of {len(first):,} cells.", tables, charts, False)
