"""Keeps what a report shows of one run, from the replay that verifies its record."""

import hashlib
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from flowpart.pages import graph_figure
from flowpart.pages.player.excerpt import BEGINNING, Excerpt
from flowpart_spec.checking.loads import LoadRange
from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.verification import verify_entries
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.formats.records import Entry, RecordReader
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Pair, Server, Step, Summary
from flowpart_spec.violation import Violation

_POINTS = 1000


class Peak(NamedTuple):
    """When a run first had its highest load, and where. Request 0 stands for the start."""

    load: int
    request: int
    server: Server


class Sample(NamedTuple):
    """A run after one of its requests."""

    request: int
    cost: int
    bound: int
    load: int  # the highest since the sample before
    never_moving: int


@dataclass
class Run:
    """What a report shows of one run record."""

    record: RecordReader
    loads: LoadRange
    excerpt: Excerpt  # for the player
    judge: Judge | None  # of the algorithm that the record names, until a step breaks its rules
    peak: Peak
    summary: Summary = field(init=False)
    broken: RecordError | None = None
    samples: list[Sample] = field(default_factory=list)  # thinned as it grows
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
            if (most := self.loads.most) > self.peak.load:
                targets = (server for _, server in replay.net_moves())
                self.peak = Peak(most, replay.time, max(targets, key=replay.loads.__getitem__))
        self.highest_in_window = max(self.highest_in_window, self.loads.most)
        self.final_loads = replay.loads
        if len(self.entries) <= graph_figure.MAX_REQUESTS:
            self.entries.append(Entry.of(pair, step))
        if replay.time % self.stride == 0:
            self.sample(replay.time, replay.cost, replay.certificate.size)
        if len(self.samples) > 2 * _POINTS:
            pairs = zip(self.samples[1::2], self.samples[2::2], strict=True)
            self.samples[1:] = [b._replace(load=max(a.load, b.load)) for a, b in pairs]
            self.stride *= 2

    def sample(self, request: int, cost: int, paths: int) -> None:
        load, self.highest_in_window = self.highest_in_window, 0
        self.samples.append(Sample(request, cost, paths, load, self.never_moving_cost))


def follow(
    stream: IO[bytes], wanted: range = BEGINNING, certificate: IO[bytes] | None = None
) -> Run:
    """Verify a record, and keep what its figures and the player's `wanted` requests need."""
    record = RecordReader(stream)
    setup = record.setup
    judge = None if setup.is_own else Judge(setup)  # a user's own algorithm has no rules
    loads = setup.instance.initial_loads()
    peak = Peak(max(loads), 0, Server(loads.index(max(loads))))
    run = Run(record, LoadRange(setup.instance), Excerpt(setup, wanted), judge, peak)
    run.final_loads, run.samples = loads, [Sample(0, 0, 0, peak.load, 0)]
    run.summary, forest, _, by_fans = verify_entries(run.record, run.watch, certificate)
    s, rises, prefixes = run.summary, sorted(forest.rises), sorted({0, *by_fans})

    def bound_at(time: int) -> int:
        longest = prefixes[bisect_right(prefixes, time) - 1]
        return max(bisect_right(rises, time), by_fans.get(longest, 0))

    if run.samples[-1].request != s.requests:
        run.sample(s.requests, s.cost, s.lower_bound)
    run.samples = [at._replace(bound=max(at.bound, bound_at(at.request))) for at in run.samples]
    return run
