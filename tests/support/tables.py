"""Small tables, and reading one as a trace."""

import random
import re
import shlex
import tempfile
from pathlib import Path

from flowpart.files.traces.loading import Source, load
from flowpart.files.traces.options import Options

ABC = [("a", "b"), ("b", "c"), ("c", "a")]
CLEAN = "src,dst\na,b\nb,c\nc,a\n"


def loaded(data, placement=None, k=10_000, servers=None, placement_options=None, **options):
    with tempfile.TemporaryDirectory() as folder:
        for name, contents in (("trace", data), ("placement", placement or "")):
            Path(folder, name).write_bytes(
                contents if isinstance(contents, bytes) else contents.encode()
            )
        source = Source(
            f"{folder}/trace",
            k,
            servers,
            placement and f"{folder}/placement",
            Options(**options),
            placement_options or Options(),
        )
        return load(source)


def read(data, **options):
    trace = loaded(data, **options)
    return [(trace.process_names[u], trace.process_names[v]) for u, v in trace]


def pairs(words):
    return [tuple(pair.split("/")) for pair in words.split()]


RANKS = pairs("4/9 6/2 9/6 2/11 4/6 11/9 9/2")
APPS = pairs("shop/cart cart/redis shop/login login/redis cart/pay shop/cart")
HOSTS = [tuple(f"172.16.0.{n}" for n in pair) for pair in RANKS]
MANY = [tuple(map(str, random.Random(n).sample(range(30), 2))) for n in range(1500)]


def table(requests, row, head="", foot=""):
    """`row` may use the ends u and v, the row number n, and the times t and epoch."""
    rows = (
        row.format(u=u, v=v, n=n, t=100 + 50 * (n // 2), epoch=1712000000 + 7 * n) + "\n"
        for n, (u, v) in enumerate(requests, 1)
    )
    return head + "".join(rows) + foot


def keywords(option):
    """An option of the command line, as keyword arguments."""
    name, *value = shlex.split(re.sub(r"^--([\w-]+)=?", r"\1 ", option))
    return {name.removeprefix("no-").replace("-", "_"): value[0] if value else name[:3] != "no-"}
