"""The commands for experiments on many inputs: sweep and generate."""

import sys
from pathlib import Path
from typing import Any

import typer

import flowpart
from flowpart import workloads
from flowpart.cli.options import SERVERS, K, command, names_in
from flowpart.cli.terminal import BAD_INPUT, FAILED, say, warn
from flowpart.files.results.fingerprint import Row
from flowpart.files.results.output import output_file
from flowpart.files.results.sweep_table import cell_in_words
from flowpart.workloads import UNRESTRICTED_WORKLOADS, WORKLOADS
from flowpart_fuzz.adversaries import CONSTRUCTIONS
from flowpart_spec.words.names import counted

_WORKLOADS = ", ".join((*WORKLOADS, *UNRESTRICTED_WORKLOADS))
_AXES = (
    *("k", "servers", "algorithm", "epsilon", "migration_cost", "workload", "adversary"),
    *("seed", "algorithm_seed"),
)
_CHOICES = (
    f"The kind of trace. In {', '.join(workloads.WORKLOADS)} the groups that talk fit on the "
    f"servers. In {', '.join(workloads.UNRESTRICTED_WORKLOADS)} they do not."
)


def _warn_of_error(row: Row) -> None:
    if row["error"]:
        reason = row["error"].partition(": ")[2]
        warn(f"{cell_in_words(row)}: {reason}")


@command(
    flowpart.sweep,
    flowpart.load_trace,
    output="--output -o CSV  The file for the results. If it exists, its rows are kept, and those "
    "that are known to be right are not computed again.",
    k="-k A,B,…  How many processes fit on one server.",
    servers="--servers A,B,…  Numbers of servers.  [default: 4; for a trace, as needed]",
    algorithm="--algorithm A,B,…  Algorithms, by name or as MODULE:NAME for a class of your "
    "own.  [default: one that suits each input]",
    epsilon="--epsilon A,B,…  Values of ε, the extra room.  [default: 1/4, or what an adversary "
    "needs]",
    migration_cost="--migration-cost A,B,…  What a migration costs, where a remote request costs "
    "1.  [default: 1]",
    workload=f"--workload A,B,…  Random traces to generate: {_WORKLOADS}.  [default: planted]",
    adversary=f"--adversary A,B,…  Adversaries to play: {', '.join(CONSTRUCTIONS)}.",
    trace="--trace A,B,…  The trace files on which each algorithm is run.",
    seed="--seed A,B,…  Seeds for the random traces and adversaries. A range such as 1-30 stands "
    "for all of its seeds.  [default: 0]",
    algorithm_seed="--algorithm-seed A,B,…  Seeds for your own algorithm, each of which is run on "
    "every input.  [default: the seed of the input]",
    oblivious="--oblivious  Hide the coins of your own algorithm from the adversaries.",
    requests="--requests N  The number of requests in a random trace.  [default: 4 for each "
    "process, or 100 if its groups do not fit on the servers]",
    resume="--resume  Vouch that your own code is unchanged, so that its finished rows are not "
    "computed again.",
    jobs="--jobs N  How many runs to make at once.  [default: one for each core]",
    scheduler="--scheduler ADDRESS  Make the runs on the Dask cluster with this scheduler.",
    worker_wait="--worker-wait SECONDS  Give up once the Dask cluster has had no worker for so "
    "long.",
)
def sweep(output: str, **given: Any) -> None:
    """Run every combination of some settings, and write a CSV row for each.

    To go on after an interruption, run the same command again, with --resume for your own code.
    """
    axes: dict[str, Any] = {name: names_in(given[name]) for name in _AXES}
    # A comma in the name of a file separates nothing.
    paths = ([one] if Path(one).is_file() else names_in([one]) for one in given["trace"] or ())
    axes["trace"] = [path for some in paths for path in some]
    done = flowpart.sweep(output, watch=_warn_of_error, **given | axes)
    if done.outdated:
        say(f"For {counted(done.outdated, 'cell')} the earlier row is kept, marked as outdated.")
    tally = done.statuses
    say(
        f"{output}: {tally['ok']} ok ({done.from_before} from before), "
        f"{tally['failed']} failed, {tally['refused']} refused"
    )
    if tally["failed"] or not tally["ok"]:
        raise typer.Exit(FAILED if tally["failed"] else BAD_INPUT)


@command(
    workloads.generate,
    name=f"WORKLOAD  {_CHOICES}",
    k=K,
    servers=SERVERS,
    requests="--requests N  The number of requests.  [default: 4 for each process, or 100 if the "
    "groups do not fit]",
    seed="--seed N  The seed for the random choices.",
    output="--output -o FILE  Where to write the trace.  [default: standard output]",
    time_scale="--time-scale N  A process changes its group after about N of its requests.",
    noise="--noise SHARE  The share of requests that go to a random process instead of one in "
    "the same group.",
)
def generate(output: str | None = None, **given: Any) -> None:
    """Write a random trace.

    Give the other commands the same -k and --servers when they read it.
    """
    generated = workloads.generate(**given)
    with output_file(output, ()) as file:
        generated.write(file or sys.stdout.buffer)
