"""Puts a page together: of one run, of several runs on one trace, or of a sweep."""

from collections.abc import Mapping
from itertools import starmap
from pathlib import Path

from flowpart.files.results.fingerprint import Fingerprint, Row, told_apart
from flowpart.files.results.sharing import shareable_name
from flowpart.pages import (
    answers,
    comparing,
    page,
    price_figures,
    run_figures,
    sweep_figures,
    sweep_tables,
)
from flowpart.pages.following import Run
from flowpart.pages.looks import looks
from flowpart.pages.player.section import peak_in_words, player
from flowpart.pages.sweep_points import by_input, file_stems, with_fractions
from flowpart_spec.errors import InputError
from flowpart_spec.words.names import counted
from flowpart_spec.words.summaries import summary_facts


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


def _of_a_run(file: str, run: Run, has_range: bool) -> page.Page:
    facts = summary_facts(run.summary)
    lead = (
        f"A run of {run.summary.title}. Its moves, costs and paths were checked again.{_own(run)}"
    )
    if run.broken:
        lead = f"{breach(file, run)} Its loads, costs and paths are as it says.".strip()
        facts["algorithm"] = f"unknown; the record says {facts['algorithm']}"
    opening = player(run, shareable_name(file), has_range)
    peak = peak_in_words(run, shareable_name(file), is_playable=bool(opening.script))
    facts["peak load"] = page.Html(f"{peak} The load limit is {run.summary.load_limit:,}.")
    facts["never moving"] = f"would cost {run.never_moving_cost:,}"
    table = f"<h2>The whole run</h2>{page.facts_table(facts)}"
    charts = run_figures.charts({run.title: run})
    lead = page.Html(f"{page.text(lead)} {peak}")
    return page.Page(Path(file).name, answers.of_a_run(run), lead, table, charts, True, opening)


def _of_runs(by_file: Mapping[str, Run]) -> page.Page:
    runs = comparing.labelled(by_file)
    s = next(iter(runs.values())).summary
    lead = (
        f"{counted(s.requests, 'request')}; {summary_facts(s)['instance']}. The moves, "
        "costs and paths of each run were checked again."
    ) + "".join([*starmap(breach, by_file.items()), *dict.fromkeys(map(_own, runs.values()))])
    title, answer = f"{len(runs)} runs on one trace", answers.of_a_comparison(runs)
    return page.Page(title, answer, lead, comparing.totals(runs), run_figures.charts(runs), True)


def _of_a_sweep(file: str, cells: list[Row]) -> page.Page:
    rows, cells = (list(map(with_fractions, some)) for some in (told_apart(cells), cells))
    for row in rows:
        if stop_at := Fingerprint.of(row).stop_at:
            row["algorithm"] += f" with stop at {stop_at}"
    inputs = by_input(file, rows)
    points = [point for its in inputs.values() for point in its]
    shared = looks(point.series for point in points)
    charts = [
        chart
        for figures in (price_figures, sweep_figures)
        for source, stem in file_stems(inputs).items()
        for chart in figures.charts(source, stem, inputs[source], shared)
    ]
    lead, tables = f"A sweep of {counted(len(cells), 'cell')}.", sweep_tables.tables(cells, rows)
    return page.Page(Path(file).name, answers.of_a_sweep(points), lead, tables, charts, False)


def compose(read: dict[str, Run | list[Row]], has_range: bool) -> page.Page:
    """The page of what was read, by the names of the files."""
    (name, first), *others = read.items()
    if has_range and (others or isinstance(first, list)):
        raise InputError("--requests is for the player, and only a single run record has one")
    if not others:
        return (
            _of_a_sweep(name, first)
            if isinstance(first, list)
            else _of_a_run(name, first, has_range)
        )
    runs = {file: run for file, run in read.items() if not isinstance(run, list)}
    if len(runs) < len(read):
        raise InputError("several files must all be run records; report a sweep on its own")
    return _of_runs(runs)
