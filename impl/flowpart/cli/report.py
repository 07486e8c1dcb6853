"""`flowpart report`."""

from typing import Any

import flowpart
from flowpart.cli.options import CERTIFICATE_TO_CHECK, command
from flowpart.cli.terminal import say


@command(
    flowpart.report,
    sources="FILE...  A run record, several of one trace, or the CSV of a sweep.",
    output="--output -o HTML  Where to write the page.  [default: FILE with the ending .html; "
    "for several files, comparison.html]",
    figures="--figures DIR  Also save each figure in this folder, as SVG and PDF.",
    requests="--requests A-B  Have the player show the requests from A to B.",
    certificate=CERTIFICATE_TO_CHECK,
)
def report(
    sources: list[str], output: str | None = None, figures: str | None = None, **given: Any
) -> None:
    """Make a web page of a run, with a player to step through it.

    Several run records of one trace give a comparison, and a sweep's CSV gives its figures. The
    page is one file, and needs no network.
    """
    say(f"wrote {flowpart.report(sources, **given).save(output, figures)}")
