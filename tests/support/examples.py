"""The command-line words that run the two teaching examples, and one with hostile labels."""

import csv

from tests.support import EXAMPLES

_HOMES = ["-k", "8", "--placement", str(EXAMPLES / "homes.csv")]
TWO_EPS = [str(EXAMPLES / "two-eps.csv"), *_HOMES]
ONE_EPS = [str(EXAMPLES / "one-eps.csv"), *_HOMES, "--algorithm", "one-eps", "--epsilon", "3/4"]
_HOSTILE = {
    "a1": "</script><script>window.hacked=1</script>",
    "a2": "<img src=x onerror='window.hacked=1'>",
    "a3": "{who}",
    "a4": "a\ttab",
    "b1": "\x1b[31mred",
    "b2": "<!--<script>",
    "b3": "__proto__",
    "b4": "\u202egnirts",
    "c1": '"&amp;\\',
    "c2": "long" * 100,
    "c3": "进程\u2028x",
    "A": "<b>A</b>",
    "B": "$(touch x)",
}


def write_hostile_example():
    """Write the example of `two-eps` with other labels. Returns its words, and all the labels."""
    labels = set()
    for name in ("two-eps.csv", "homes.csv"):
        with open(EXAMPLES / name) as source, open(name, "w", newline="") as target:
            rows = [[_HOSTILE.get(cell, cell) for cell in row] for row in csv.reader(source)]
            csv.writer(target, quoting=csv.QUOTE_ALL).writerows(rows)
        labels.update(*rows)
    return ["two-eps.csv", "-k", "8", "--placement", "homes.csv"], labels
