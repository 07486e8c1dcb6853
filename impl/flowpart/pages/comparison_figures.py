"""The figures of several runs on one trace."""

from collections.abc import Mapping
from functools import partial
from itertools import cycle

from matplotlib.axes import Axes

from flowpart.files.results.sharing import shareable_name
from flowpart.pages.chart import COLOURS, GREY, Chart, chart, short
from flowpart.pages.run_figures import Run, whole_numbers
from flowpart_spec.errors import InputError

Runs = Mapping[str, Run]
_LONGEST_LABEL = 32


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


def rows(runs: Runs) -> list[dict[str, str]]:
    columns = {
        "cost": "cost",
        "migrations": "migrations",
        "remote": "communications",
        "unlearned": "unlearned",
        "peak load": "max_load",
        "limit": "load_limit",
        "paths": "lower_bound",
        "best lower bound": "best_lower_bound",
    }
    return [
        {"algorithm": name}
        | {head: f"{getattr(run.summary, key):,}" for head, key in columns.items()}
        for name, run in runs.items()
    ]


def _lines(runs: Runs, axes: Axes, column: int) -> list[str]:
    """Draws one column of each run's samples, and returns their colours."""
    styles = zip(cycle(COLOURS), (s for s in cycle(("-", "-.")) for _ in COLOURS))
    colours = []
    for (name, run), (colour, dashes) in zip(runs.items(), styles, strict=False):
        times, values = ([sample[index] for sample in run.samples] for index in (0, column))
        axes.step(
            times, values, where="post", color=colour, ls=dashes, label=short(name, _LONGEST_LABEL)
        )
        colours.append(colour)
    return colours


def _costs(runs: Runs, axes: Axes) -> None:
    _lines(runs, axes, 1)
    best = max(runs.values(), key=lambda run: run.summary.best_lower_bound)
    if best.summary.best_lower_bound:
        times, _, bounds, _ = zip(*best.samples, strict=True)
        axes.step(times, bounds, where="post", color=GREY, ls="--", label="lower bound")
    whole_numbers(axes, "request", "cost so far")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _loads(runs: Runs, axes: Axes) -> None:
    for run, colour in zip(runs.values(), _lines(runs, axes, 3), strict=True):
        axes.axhline(run.summary.load_limit, color=colour, ls=":", lw=1)
    whole_numbers(axes, "request", "highest load")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def charts(runs: Runs) -> list[Chart]:
    return [
        chart(
            "cost",
            "Cost so far",
            "No solution within capacity k pays less than the lower bound for the requests so far.",
            partial(_costs, runs),
        ),
        chart(
            "loads",
            "Highest load",
            "The fullest server after each request. Dotted lines are the algorithms' limits.",
            partial(_loads, runs),
        ),
    ]
