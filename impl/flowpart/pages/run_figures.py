"""The figures of one run, drawn from the replay that verifies its record."""

import hashlib
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import partial
from typing import IO

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from flowpart.pages import graph_figure
from flowpart.pages.chart import COLOURS, GREY, Chart, chart, short
from flowpart.pages.player.excerpt import BEGINNING, Excerpt
from flowpart_spec.checking.loads import LoadRange
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.verification import verify_entries
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.formats.records import Entry, RecordReader
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Step, Summary
from flowpart_spec.violation import Violation

_POINTS = 1000


@dataclass
class Run:
    """What a report shows of one run record."""

    record: RecordReader
    loads: LoadRange
    excerpt: Excerpt  # for the player
    judge: Judge | None  # of the algorithm that the record names, until a step breaks its rules
    summary: Summary = field(init=False)
    broken: RecordError | None = None
    # (request, cost, lower bound, highest load since the sample before), thinned as it grows.
    samples: list[tuple[int, int, int, int]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)  # the first few
    final_loads: list[int] = field(default_factory=list)
    never_moving_cost: int = 0
    stride: int = 1
    highest_in_window: int = 0
    requests: "hashlib._Hash" = field(default_factory=hashlib.sha256)

    @property
    def title(self) -> str:
        """The algorithm's name, which moves that break its rules must not go by."""
        return "not " * bool(self.broken) + self.summary.title

    def watch(self, pair: Pair, step: Step, replay: Replay) -> None:
        try:
            if self.judge:
                self.judge.take(*pair, step)
        except Violation as violation:
            self.judge, self.broken = None, self.record.error_for(violation)
        self.requests.update(b"%d,%d;" % pair)
        home = self.record.setup.instance.home
        self.never_moving_cost += home[pair[0]] != home[pair[1]]
        self.excerpt.watch(step, replay)
        if replay.moved_from:
            self.loads.update(replay)
        self.highest_in_window = max(self.highest_in_window, self.loads.most)
        self.final_loads = replay.loads
        if len(self.entries) <= graph_figure.MAX_REQUESTS:
            self.entries.append(Entry.of(pair, step))
        if replay.time % self.stride == 0:
            self.samples.append(
                (replay.time, replay.cost, replay.certificate.size, self.highest_in_window)
            )
            self.highest_in_window = 0
        if len(self.samples) > 2 * _POINTS:
            pairs = zip(self.samples[1::2], self.samples[2::2], strict=True)
            self.samples[1:] = [(*later[:3], max(earlier[3], later[3])) for earlier, later in pairs]
            self.stride *= 2


def follow(
    stream: IO[bytes], wanted: range = BEGINNING, certificate: IO[bytes] | None = None
) -> Run:
    """Verify a record, and keep what its figures and the player's `wanted` requests need."""
    record = RecordReader(stream)
    setup = record.setup
    judge = None if setup.is_own else Judge(setup)  # a user's own algorithm has no rules
    run = Run(record, LoadRange(setup.instance), Excerpt(setup, wanted), judge)
    run.final_loads = run.record.setup.instance.initial_loads()
    run.samples.append((0, 0, 0, run.loads.most))
    run.summary, forest, _, by_fans = verify_entries(run.record, run.watch, certificate)
    s, rises, prefixes = run.summary, sorted(forest.rises), sorted({0, *by_fans})

    def bound_at(time: int) -> int:
        longest = prefixes[bisect_right(prefixes, time) - 1]
        return max(bisect_right(rises, time), by_fans.get(longest, 0))

    if run.samples[-1][0] != s.requests:
        run.samples.append((s.requests, s.cost, s.lower_bound, run.highest_in_window))
    run.samples = [
        (time, cost, max(paths, bound_at(time)), load) for time, cost, paths, load in run.samples
    ]
    return run


def whole_numbers(axes: Axes, x: str, y: str) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(xlabel=x, ylabel=y)
    axes.set_ylim(bottom=0)


def _limits(axes: Axes, summary: Summary) -> None:
    axes.axhline(
        summary.load_limit, color=COLOURS[1], ls="--", label=f"limit, {summary.load_limit:,}"
    )
    axes.axhline(summary.k, color=GREY, ls=":", label=f"k = {summary.k:,}")
    axes.set_ylim(0, 1.08 * summary.load_limit)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def _cost(run: Run, axes: Axes) -> None:
    times, costs, bounds, _ = zip(*run.samples, strict=True)
    axes.step(times, costs, where="post", color=COLOURS[0], label="cost")
    if run.summary.best_lower_bound:
        axes.step(times, bounds, where="post", color=COLOURS[2], ls="--", label="lower bound")
    whole_numbers(axes, "request", "total so far")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def _loads(run: Run, axes: Axes) -> None:
    times, _, _, loads = zip(*run.samples, strict=True)
    axes.step(times, loads, where="post", color=COLOURS[0], label="highest load")
    whole_numbers(axes, "request", "processes")
    _limits(axes, run.summary)


def _final_loads(run: Run, axes: Axes) -> None:
    loads = sorted(run.final_loads, reverse=True)
    edges = [0, *(i for i in range(1, len(loads)) if loads[i] != loads[i - 1]), len(loads)]
    axes.stairs([loads[i] for i in edges[:-1]], edges, fill=True, color=COLOURS[5], label="load")
    whole_numbers(axes, "servers, fullest first", "processes")
    _limits(axes, run.summary)


def _categories(run: Run, axes: Axes) -> None:
    s = run.summary
    migrations = "migrations" + f" × {s.migration_cost:,}" * (s.migration_cost > 1)
    paid = {migrations: s.cost - s.communications, "remote requests": s.communications}
    counted = list((run.record.end.categories or {}).items())[:12]
    names = [*paid, *(short(name) for name, _ in counted)]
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


def charts(run: Run) -> list[Chart]:
    has_bound = run.summary.best_lower_bound > 0
    plans = [
        (
            "cost",
            "Cost against the lower bound" if has_bound else "Cost",
            _cost,
            "No solution within capacity k pays less than the lower bound for the requests so far."
            if has_bound
            else "The requests give no path and no tree, and so no lower bound.",
        ),
        (
            "loads",
            "Highest load against the limit",
            _loads,
            "The fullest server after each request.",
        ),
        ("final-loads", "Loads at the end", _final_loads, "Every server after the last request."),
        (
            "categories",
            "Cost by category",
            _categories,
            "The first two bars are what was paid. The others are the processes that each rule "
            "acted on, as the run reported them. They can add up to more, since a process is paid "
            "for only once in a request, and only if its server changes."
            if run.record.end.categories
            else "What was paid.",
        ),
    ]
    drawn = [
        chart(name, title, caption, partial(draw, run), (8, 3.1))
        for name, title, draw, caption in plans
    ]
    return drawn + graph_figure.charts(run.record, run.entries)
