"""The time-expanded graph of a small run, with the paths of its certificate drawn in."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes

from flowpart.pages.chart import Chart, chart
from flowpart.pages.labels import shortened
from flowpart.pages.looks import COLOURS, GREY
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.formats.records import Entry, RecordReader
from flowpart_spec.problem import Process
from flowpart_spec.words.names import Names

MAX_REQUESTS = 60
_MAX_COLUMNS = 48
_LONGEST_LABEL = 16
_SERVER_ROW = -0.6
_FAINT = "#c8c8c8"


class _Drawing:
    def __init__(
        self, record: RecordReader, entries: Sequence[Entry], shown: list[Process]
    ) -> None:
        self._header, self._instance, self._entries = record.header, record.setup.instance, entries
        home = self._instance.home
        servers = sorted({home[process] for process in shown})
        ordered = sorted(shown, key=home.__getitem__)
        self._x = {p: index + 0.6 * servers.index(home[p]) for index, p in enumerate(ordered)}
        columns = {s: [x for p, x in self._x.items() if home[p] == s] for s in servers}
        self._server_x = {server: sum(xs) / len(xs) for server, xs in columns.items()}

    def _stretch(
        self, axes: Axes, process: Process, low: int, high: int, colour: str, width: float
    ) -> None:
        xs, ys = [self._x[process]] * 2, [float(max(low, 1)), high]
        if low == 0:
            xs, ys = [self._server_x[self._instance.home[process]], *xs], [_SERVER_ROW, *ys]
        axes.plot(xs, ys, color=colour, lw=width, solid_capstyle="round")

    def _edge(self, axes: Axes, time: int, colour: str, width: float) -> None:
        a, b = (self._x[process] for process in self._entries[time - 1].pair)
        shares = [i / 24 for i in range(25)]
        xs, ys = [a + (b - a) * s for s in shares], [time + 1.6 * s * (1 - s) for s in shares]
        if a != b:
            axes.plot(xs, ys, color=colour, lw=width, solid_capstyle="round")

    def __call__(self, axes: Axes) -> None:
        last, certificate = len(self._entries), Certificate(self._instance)
        for process in self._x:
            self._stretch(axes, process, 0, last, _FAINT, 1)
        for time, entry in enumerate(self._entries, 1):
            certificate.note(time, *entry.pair)
            self._edge(axes, time, GREY, 1)
            axes.scatter([self._x[p] for p in entry.pair], [time] * 2, s=18, color="#222", zorder=3)
        paths = [path for entry in self._entries for path in entry.paths]
        for path, colour in zip(paths, cycle(COLOURS)):
            for stretch in certificate.stretches(path):
                self._stretch(axes, *stretch, colour, 3)
            for time in path.crossings:
                self._edge(axes, time, colour, 3)
        names = Names.of(self._header)
        servers = shortened(map(names.server, self._server_x), _LONGEST_LABEL)
        box = {"boxstyle": "round", "facecolor": "#eeeeee", "edgecolor": GREY}
        for server, x in self._server_x.items():
            label = "server " * (not names.servers) + servers[names.server(server)]
            axes.text(x, _SERVER_ROW, label, ha="center", va="center", bbox=box, fontsize=9)
        labels = list(shortened(map(names.process, self._x), _LONGEST_LABEL).values())
        axes.set_xticks(
            list(self._x.values()), labels, rotation=90 * (max(map(len, labels)) > 3), fontsize=8
        )
        axes.xaxis.tick_top()
        axes.tick_params(length=0)
        axes.set_yticks(range(1, last + 1, 1 + last // 30))
        axes.set(ylabel="request", ylim=(_SERVER_ROW - 0.7, last + 0.7))
        axes.spines[:].set_visible(False)


def charts(record: RecordReader, entries: Sequence[Entry]) -> list[Chart]:
    """One chart, or none if the run is too large to draw."""
    instance = record.setup.instance
    named = sorted({process for entry in entries for process in entry.pair})
    if not 0 < len(entries) <= MAX_REQUESTS or len(named) > _MAX_COLUMNS:
        return []
    everyone = instance.processes <= _MAX_COLUMNS // 2
    caption = "Each process is a column above its home server, and each request an arc."
    has_paths = any(entry.paths for entry in entries)
    if has_paths:
        caption += (
            " The coloured paths join two servers and share no edge, so any solution pays at "
            "least 1 on each."
        )
    if not everyone:
        caption += " Processes that no request names are left out."
    drawing = _Drawing(record, entries, list(instance.each_process()) if everyone else named)
    height = min(10, 2.2 + 0.27 * len(entries))
    return [
        chart(
            "time-expanded-graph",
            "The time-expanded graph" + " and the certificate" * has_paths,
            caption,
            drawing,
            height,
        )
    ]
