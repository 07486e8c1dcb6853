"""`flowpart sweep`."""

from pathlib import Path
from typing import Any

import typer

import flowpart
from flowpart.cli.options import Option, command, names_in
from flowpart.cli.terminal import BAD_INPUT, FAILED, say, warn
from flowpart.files.results.fingerprint import Row
from flowpart.files.results.sweep_table import cell_in_words
from flowpart.workloads import UNRESTRICTED_WORKLOADS, WORKLOADS
from flowpart_spec.words.names import counted

_AXES = {
    "k": "How many processes fit on one server.",
    "servers": "Numbers of servers.  [default: 4; for a trace, as needed]",
    "algorithm": "Algorithms, by name or as MODULE:NAME for a class of your own.  [default: one "
    "that suits each input]",
    "epsilon": "Values of ε, the extra room.  [default: 1/4, or what an adversary needs]",
    "migration_cost": "What a migration costs, where a remote request costs 1.  [default: 1]",
    "workload": f"Random traces to generate: {', '.join((*WORKLOADS, *UNRESTRICTED_WORKLOADS))}.  "
    "[default: planted]",
    "adversary": "Adversaries to play: path, colors, gap, ring, pivot, doubling.",
    "trace": "The trace files on which each algorithm is run.",
    "seed": "Seeds for the random traces and for your own algorithm.  [default: 0]",
}


def _warn_of_error(row: Row) -> None:
    if row["error"]:
        reason = row["error"].partition(": ")[2]
        warn(f"{cell_in_words(row)}: {reason}")


@command(
    flowpart.sweep,
    flowpart.load_trace,
    file=Option(
        Path,
        "CSV",
        "The file for the results. If it exists, its rows are kept, and those that are known to be "
        "right are not computed again.",
        "--output -o",
    ),
    **{n: Option(list[str] | None, "A,B,…", text, "-k" * (n == "k")) for n, text in _AXES.items()},
    requests=Option(
        int | None,
        "N",
        "The number of requests in a random trace.  [default: 4 for each process, or 100 if its "
        "groups do not fit on the servers]",
    ),
    resume=Option(
        bool,
        None,
        "Vouch that your own code is unchanged, so that its finished rows are not computed again.",
    ),
    jobs=Option(int | None, "N", "How many runs to make at once.  [default: one for each core]"),
    scheduler=Option(
        str | None, "ADDRESS", "Make the runs on the Dask cluster with this scheduler."
    ),
    worker_wait=Option(
        float, "SECONDS", "Give up once the Dask cluster has had no worker for so long."
    ),
)
def sweep(file: Path, **given: Any) -> None:
    """Run every combination of some settings, and write a CSV row for each.

    To go on after an interruption, run the same command again, with --resume for your own code.
    """
    axes: dict[str, Any] = {name: names_in(given[name]) for name in _AXES}
    # A comma in the name of a file separates nothing.
    paths = ([one] if Path(one).is_file() else names_in([one]) for one in given["trace"] or ())
    axes["trace"] = [path for some in paths for path in some]
    done = flowpart.sweep(file, watch=_warn_of_error, **given | axes)
    if done.outdated:
        say(f"For {counted(done.outdated, 'cell')} the earlier row is kept, marked as outdated.")
    tally = done.statuses
    say(
        f"{file}: {tally['ok']} ok ({done.from_before} from before), "
        f"{tally['failed']} failed, {tally['refused']} refused"
    )
    if tally["failed"] or not tally["ok"]:
        raise typer.Exit(FAILED if tally["failed"] else BAD_INPUT)
