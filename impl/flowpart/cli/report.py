"""`flowpart report`."""

from pathlib import Path
from typing import Any

import flowpart
from flowpart.cli.options import ARGUMENT, CERTIFICATE_TO_CHECK, Option, command
from flowpart.cli.terminal import say


@command(
    flowpart.report,
    sources=Option(
        list[str], "FILE...", "A run record, several of one trace, or the CSV of a sweep.", ARGUMENT
    ),
    output=Option(
        Path | None,
        "HTML",
        "Where to write the page.  [default: FILE with the ending .html; for several files, "
        "comparison.html]",
        "--output -o",
        None,
    ),
    figures=Option(
        Path | None, "DIR", "Also save each figure in this folder, as SVG and PDF.", default=None
    ),
    requests=Option(str | None, "A-B", "Have the player show the requests from A to B."),
    certificate=CERTIFICATE_TO_CHECK,
)
def report(sources: list[str], output: Path | None, figures: Path | None, **given: Any) -> None:
    """Make a web page of a run, with a player to step through it.

    Several run records of one trace give a comparison, and a sweep's CSV gives its figures. The
    page is one file, and needs no network.
    """
    say(f"wrote {flowpart.report(sources, **given).save(output, figures)}")
