"""The figures of one run, or of several runs on one trace."""

from collections.abc import Mapping, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from flowpart.pages import graph_figure
from flowpart.pages.chart import Chart, chart
from flowpart.pages.following import Run
from flowpart.pages.labels import shortened
from flowpart.pages.looks import COLOURS, GREY, NEVER_MOVING, Look, in_a_legend, layered, looks
from flowpart_spec.problem import Summary
from flowpart_spec.words.names import in_a_list

_MARKS = 6  # on one line
_LONGEST_NAME = 32


def _whole_numbers(axes: Axes, x: str, y: str) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(xlabel=x, ylabel=y)
    axes.set_ylim(bottom=0)


def _limits(axes: Axes, runs: Sequence[Summary]) -> None:
    """Draws k, and each of the runs' load limits."""
    k, limits = runs[0].k, sorted({summary.load_limit for summary in runs})
    listed = in_a_list((f"{limit:,}" for limit in limits), len(limits))
    label = f"load limit{'s' * (len(limits) > 1)}, {listed}"
    for limit in limits:
        axes.axhline(limit, color=GREY, lw=1, ls="--", label=label)
    axes.axhline(k, color=GREY, lw=1, ls=":", label=f"k = {k:,}")
    axes.set_ylim(0, 1.08 * limits[-1])


def _steps(run: Run, figure: str, axes: Axes, look: Look) -> None:
    values = [getattr(sample, figure) for sample in run.samples]
    axes.step([sample.request for sample in run.samples], values, where="post", **look)


def _lines(runs: Mapping[str, Run], figure: str, axes: Axes) -> None:
    """Draws one figure of each run's samples.

    The marks of the lines take turns, so that each shows where lines coincide.
    """
    names = shortened(runs, _LONGEST_NAME)
    plain = looks((run.title, name) for name, run in runs.items()).values()
    values = [{at.request: getattr(at, figure) for at in run.samples} for run in runs.values()]
    drawn = layered(list(zip(plain, values, strict=True)))
    for place, ((name, run), look) in enumerate(zip(runs.items(), drawn, strict=True)):
        gap = max(len(run.samples) // _MARKS, len(runs))
        first = gap * (2 * place + 1) // (2 * len(runs)) % len(run.samples)
        marks = {"markevery": (first, gap), "markersize": 5.5, "label": in_a_legend(names[name])}
        _steps(run, figure, axes, look | marks)


def _costs(runs: Mapping[str, Run], axes: Axes) -> None:
    _lines(runs, "cost", axes)
    best = max(runs.values(), key=lambda run: run.summary.best_lower_bound)
    _steps(best, "never_moving", axes, NEVER_MOVING)
    if best.summary.best_lower_bound:
        _steps(best, "bound", axes, {"color": GREY, "lw": 1, "ls": "--", "label": "lower bound"})
    _whole_numbers(axes, "request", "cost so far")


def _loads(runs: Mapping[str, Run], axes: Axes) -> None:
    _lines(runs, "load", axes)
    _whole_numbers(axes, "request", "highest load")
    _limits(axes, [run.summary for run in runs.values()])


def _final_loads(run: Run, axes: Axes) -> None:
    loads = sorted(run.final_loads, reverse=True)
    edges = [0, *(i for i in range(1, len(loads)) if loads[i] != loads[i - 1]), len(loads)]
    axes.stairs([loads[i] for i in edges[:-1]], edges, fill=True, color=COLOURS[5], label="load")
    _whole_numbers(axes, "servers, fullest first", "processes")
    _limits(axes, [run.summary])


def _categories(run: Run, axes: Axes) -> None:
    s = run.summary
    migrations = "migrations" + f" × {s.migration_cost:,}" * (s.migration_cost > 1)
    paid = {migrations: s.cost - s.communications, "remote requests": s.communications}
    counted = list((run.record.end.categories or {}).items())[:12]
    names = [*paid, *shortened((name for name, _ in counted), _LONGEST_NAME).values()]
    values = [*paid.values(), *(min(value, 10**18) for _, value in counted)]
    bars = axes.barh(
        range(len(names)), values, color=[COLOURS[0]] * 2 + [COLOURS[4]] * len(counted)
    )
    axes.bar_label(bars, [f"{value:,}" for value in values], padding=3)
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.xaxis.set_visible(False)
    axes.spines["bottom"].set_visible(False)


def charts(runs: Mapping[str, Run]) -> list[Chart]:
    """The figures of runs on one trace, by their labels. A single run has further ones."""
    run, *others = runs.values()
    bound = (
        "No solution within capacity k pays less than the lower bound for the requests so far."
        if any(one.summary.best_lower_bound for one in runs.values())
        else "The requests give no path and no tree, and so no lower bound."
    )
    paying = "Migrating has paid wherever a line is below that of never moving."
    fullest = "The fullest server after each request."
    drawn = [
        chart("cost", "Cost so far", f"{paying} {bound}", partial(_costs, runs)),
        chart("loads", "Highest load against the limit", fullest, partial(_loads, runs)),
    ]
    if others:
        return drawn
    paid = (
        "The first two bars are what was paid. The others are the processes that each rule acted "
        "on, as the run reported them. They can add up to more, since a process is paid for only "
        "once in a request, and only if its server changes."
        if run.record.end.categories
        else "What was paid."
    )
    every = "Every server after the last request."
    return [
        *drawn,
        chart("final-loads", "Loads at the end", every, partial(_final_loads, run)),
        chart("categories", "Cost by category", paid, partial(_categories, run)),
        *graph_figure.charts(run.record, run.entries),
    ]
