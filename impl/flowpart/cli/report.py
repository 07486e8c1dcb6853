"""`flowpart report`."""

import re
from codecs import BOM_UTF8
from collections.abc import Mapping
from itertools import starmap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flowpart import InputError, RecordError
from flowpart.cli import options, report_files
from flowpart.cli.bounds import (
    CertificateToCheck,
    located,
    opened_certificate,
    ratio_range,
    what_is_known,
)
from flowpart.cli.summary import summary_facts
from flowpart.cli.terminal import FAILED, complain, progress, say, say_wrapped
from flowpart.experiments.run import rare_collections
from flowpart.files import unpacking
from flowpart.files.results import sweep_table
from flowpart.files.results.fingerprint import Fingerprint, Row, told_apart
from flowpart.files.results.sharing import shareable_name
from flowpart_spec.words.names import Names, counted

if TYPE_CHECKING:
    from flowpart.report.chart import Chart
    from flowpart.report.run_figures import Run


# The columns of a sweep that often have one value in all its rows.
_SETTINGS = (*sweep_table.KEY[2:], "status", "unlearned", "ratio_is", "fingerprint", "flowpart")
_REMARKS = ("check", "error", *sweep_table.OPTIONS, "exactly", "fingerprint", "flowpart")
_FOR_CLOSER_BOUNDS = (
    " For closer bounds, run opt or compare with --schedule and --certificate. Then give report "
    "the schedule as one more record, and the certificate with --certificate."
)


def _rounded(row: Row) -> Row:
    return row | {"ratio": re.sub(r"^(\d+\.\d{4})\d+$", r"\1…", row["ratio"])}


def _read(source: str, wanted: range, certificate: str | None) -> "Run | list[Row]":
    from flowpart.report import run_figures

    name = unpacking.display_name(source)
    with unpacking.opened(source) as contents:
        try:
            if contents.head.removeprefix(BOM_UTF8).lstrip().startswith(b"{"):
                with opened_certificate(certificate, source) as proof:
                    return run_figures.follow(contents.buffered(), wanted, proof)
        except RecordError as error:
            complain(located(error, source, certificate))
            raise typer.Exit(FAILED) from None
        if certificate is not None:
            raise InputError(f"--certificate goes with run records, and {name} is none")
        try:
            return sweep_table.parse(name, contents.buffered())
        except InputError as error:
            raise InputError(f"{error}; report takes a run record or a sweep") from None


def _breach(file: str, run: "Run") -> str:
    """Sentences to append, if a record's moves are not those of the algorithm that it names."""
    if not run.broken:
        return ""
    return (
        f" {shareable_name(file)} is not a run of {run.summary.title}, although it says so. It "
        f"breaks that algorithm's rules at {run.broken}."
    )


def _own(run: "Run") -> str:
    """A sentence to append, so that a name alone cannot pass for a built-in algorithm's."""
    if run.record.setup.augmentation is None:
        return ""
    return f" “{run.summary.title}” is not built in, so its only rule is its load limit."


def _totals(runs: "Mapping[str, Run]") -> str:
    """The table of several runs on one trace, with what they prove together about their ratios."""
    from flowpart.report import comparison_figures, page

    summaries = [run.summary for run in runs.values()]
    lower = max(summary.best_lower_bound for summary in summaries)
    staying = next(iter(runs.values())).never_moving_cost
    upper = min([staying, *(s.cost for s in summaries if s.max_load <= s.k)])
    rows = [
        row | {"ratio": ratio_range(summary.cost, lower, upper)}
        for row, summary in zip(comparison_figures.rows(runs), summaries, strict=True)
    ]
    words = what_is_known(lower, upper, summaries)
    if lower < upper and summaries[0].certificate_bound is None:
        words += _FOR_CLOSER_BOUNDS
    return page.rows_table("Totals", rows) + page.paragraph(words)


def _page(read: "dict[str, Run | list[Row]]", has_range: bool) -> "tuple[bytes, list[Chart]]":
    from flowpart.report import (
        comparison_figures,
        page,
        price_figures,
        run_figures,
        seeds,
        sweep_figures,
    )
    from flowpart.report.player.section import player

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
        ) + "".join([*starmap(_breach, runs.items()), *dict.fromkeys(map(_own, runs.values()))])
        table = _totals(labelled)
        return page.render(f"{len(runs)} runs on one trace", lead, table, charts, True), charts
    if not isinstance(first, list):
        charts, facts = run_figures.charts(first), summary_facts(first.summary)
        lead = f"A run of {first.summary.title}. Its moves, costs and paths were checked again."
        lead += _own(first)
        if first.broken:
            lead = f"{_breach(name, first)} Its loads, costs and paths are as it says.".strip()
            facts["algorithm"] = f"unknown; the record says {facts['algorithm']}"
        opening = player(
            first.excerpt, Names.of(first.record.header), shareable_name(name), has_range
        )
        table = f"<h2>The whole run</h2>{page.facts_table(facts)}"
        return page.render(title, lead, table, charts, True, opening), charts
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
    return page.render(title, f"A sweep of {len(first):,} cells.", tables, charts, False), charts


def report(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="A run record, several of one trace, or the CSV of a sweep."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="HTML",
            help="Where to write the page.  [default: FILE with the ending .html; for several "
            "files, comparison.html]",
        ),
    ] = None,
    figures: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also save each figure in this folder, as SVG and PDF."),
    ] = None,
    requests: Annotated[
        str | None,
        typer.Option(metavar="A-B", help="Have the player show the requests from A to B."),
    ] = None,
    certificate: CertificateToCheck = None,
) -> None:
    """Make a web page of a run, with a player to step through it.

    Several run records of one trace give a comparison, and a sweep's CSV gives its figures. The
    page is one file, and needs no network.
    """
    wanted, sources = options.request_range(requests), list(dict.fromkeys(sources))
    with rare_collections(), progress("verifying", None):
        # All records must have the same requests, so one check of the certificate serves them all.
        read = {
            unpacking.display_name(source): _read(source, wanted, None if later else certificate)
            for later, source in enumerate(sources)
        }
    with rare_collections(), progress("drawing", None):
        html, charts = _page(read, requests is not None)
    page = report_files.save(html, charts, sources, certificate, output, figures)
    for name, run in read.items():
        if not isinstance(run, list) and run.broken:
            say_wrapped(_breach(name, run).strip())
    say(f"wrote {page}")
