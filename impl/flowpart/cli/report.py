"""`flowpart report`."""

from pathlib import Path
from typing import Annotated

import typer

from flowpart import InputError, RecordError
from flowpart.cli.terminal import FAILED, complain, say, summary_facts
from flowpart.files import sweep_table, text
from flowpart.files.output import atomic, refuse_overwriting


def report(
    source: Annotated[
        str, typer.Argument(metavar="FILE", help="A run record, or the CSV of a sweep.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="HTML", help="[default: FILE with .html]"),
    ] = None,
    figures: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also save each figure there, as SVG and PDF."),
    ] = None,
) -> None:
    """Turn a run record or a sweep into one self-contained HTML page."""
    from flowpart.report import page, run_figures, sweep_figures

    name = text.display_name(source)
    with text.open_bytes(source) as (stream, head):
        stem = "report" if source == text.STANDARD_INPUT else source.removesuffix(".gz")
        output = output or Path(stem).with_suffix(".html")
        refuse_overwriting(output, [source])
        if text.is_json(head):
            try:
                run = run_figures.follow(stream)
            except RecordError as error:
                complain(f"{name}, {error}")
                raise typer.Exit(FAILED) from None
            table = page.facts_table(summary_facts(run.summary))
            charts, lead = run_figures.charts(run), "A run record, verified against the spec."
        else:
            try:
                rows = sweep_table.parse(name, stream.read())
            except InputError as error:
                raise InputError(f"{error}; report takes a run record or a sweep") from None
            table = page.rows_table(rows)
            charts, lead = sweep_figures.charts(name, rows), f"A sweep of {len(rows):,} cells."
    with atomic(output) as file:
        file.write(
            page.render(Path(name).name, lead, table, charts, table_first=text.is_json(head))
        )
    if figures:
        figures.mkdir(parents=True, exist_ok=True)
        for chart in charts:
            for suffix, data in (("svg", chart.svg), ("pdf", chart.pdf)):
                with atomic(figures / f"{chart.name}.{suffix}") as file:
                    file.write(data)
    say(f"wrote {output}")
