"""The figures of one run, or of several runs on one trace."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from flowpart.pages import graph_figure
from flowpart.pages.chart import Chart, chart, figure_of, label_bars
from flowpart.pages.following import Run
from flowpart.pages.labels import shortened
from flowpart.pages.looks import COLOURS, GREY, NEVER_MOVING, Look, in_a_legend, layered, looks
from flowpart_spec.words.names import Names, in_a_list
from flowpart_spec.words.summaries import CATEGORIES

_MARKS = 6  # on one line
_LONGEST_NAME, _LONGEST_TICK = 32, 20
_MOST_BARS, _MOST_CATEGORIES = 16, 8


def _whole_numbers(axes: Axes, x: str, y: str) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(xlabel=x, ylabel=y)
    # With less than two whole numbers in sight, the ticks would be fractions.
    axes.set(xlim=(0, max(1, axes.get_xlim()[1])), ylim=(0, max(1, axes.get_ylim()[1])))


def _limits(axes: Axes, runs: Mapping[str, Run]) -> None:
    """Draws k, and each of the runs' load limits."""
    whose, k = defaultdict(list), next(iter(runs.values())).summary.k
    for name, short in shortened(runs, _LONGEST_NAME).items():
        whose[runs[name].summary.load_limit].append(short)
    for limit, names in sorted(whose.items()):
        of = f" of {in_a_list(names, len(names))}" * (len(whose) > 1)
        label = fill(f"load limit {limit:,}{of}", _LONGEST_NAME, break_on_hyphens=False)
        axes.axhline(limit, color=GREY, lw=1, ls="--", label=label)
    axes.axhline(k, color=GREY, lw=1, ls=":", label=f"k = {k:,}")
    axes.set_ylim(0, 1.08 * max(whose))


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
    _limits(axes, runs)


def _final_loads(run: Run, axes: Axes) -> None:
    """A few servers go by their names. Of many, the figure shows how the loads are spread."""
    if len(loads := run.final_loads) <= _MOST_BARS:
        axes.bar(servers := range(len(loads)), loads, color=COLOURS[5], label="load")
        _whole_numbers(axes, "server", "processes")
        names = list(map(Names.of(run.record.header).server, servers))
        label_bars(axes, list(map(shortened(names, _LONGEST_TICK).__getitem__, names)))
        axes.set_xlim(-0.6, len(loads) - 0.4)
    else:
        loads = sorted(loads, reverse=True)
        edges = [0, *(i for i in range(1, len(loads)) if loads[i] != loads[i - 1]), len(loads)]
        axes.stairs(
            [loads[i] for i in edges[:-1]], edges, fill=True, color=COLOURS[5], label="load"
        )
        _whole_numbers(axes, "servers, fullest first", "processes")
    _limits(axes, {run.title: run})


def _bars(values: Sequence[tuple[str, int]], colour: str, axes: Axes) -> None:
    drawn = [min(value, 10**18) for _, value in values]
    bars = axes.barh(range(len(values)), drawn, color=colour)
    axes.bar_label(bars, [f"{value:,}" for value in drawn], padding=3)
    axes.set_yticks(range(len(values)), [fill(name, _LONGEST_TICK) for name, _ in values])
    axes.set(xlim=(0, 1.3 * max(1, *drawn)), ylim=(len(values) - 0.5, -0.5))
    axes.xaxis.set_visible(False)
    axes.spines["bottom"].set_visible(False)


def _categories(run: Run) -> Chart:
    """The cost and the counts of the rules are in different units, so each has its own panel."""
    s, caption = run.summary, "What was paid."
    migrations = "migrations" + f" × {s.migration_cost:,}" * (s.migration_cost > 1)
    paid = [(migrations, s.cost - s.communications), ("remote requests", s.communications)]
    panels = {"Cost": partial(_bars, paid, COLOURS[0])}
    if counts := dict(islice((run.record.end.categories or {}).items(), _MOST_CATEGORIES)):
        names = shortened(counts, _LONGEST_NAME)
        counted = [(CATEGORIES.get(name, names[name]), count) for name, count in counts.items()]
        panels["Processes, counted each time"] = partial(_bars, counted, COLOURS[4])
        caption = (
            "On the left is what was paid. On the right are the processes that each rule acted on, "
            "as the run reported them. They can add up to more than the migrations, since a "
            "process is paid for only once in a request, and only if its server changes."
        )
    return Chart("categories", "Cost by category", caption, figure_of(panels, 1.4))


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
    every = "Every server after the last request."
    return [
        *drawn,
        chart("final-loads", "Loads at the end", every, partial(_final_loads, run)),
        _categories(run),
        *graph_figure.charts(run.record, run.entries),
    ]
