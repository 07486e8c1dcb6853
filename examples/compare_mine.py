"""Compares an algorithm of your own with two-eps, and saves a figure for a paper.

Run `python examples/compare_mine.py`. It writes cost.pdf into the current folder.
"""

from collections import Counter
from pathlib import Path

import flowpart


class Follow:
    """Moves the first process of a request to the second, if its server has room."""

    def __init__(self, setup: flowpart.Setup) -> None:
        self.server_of, self.limit = list(setup.instance.home), setup.load_limit
        self.loads = Counter(self.server_of)

    def serve(self, u: int, v: int) -> flowpart.Step:
        source, target = self.server_of[u], self.server_of[v]
        if source == target or self.loads[target] == self.limit:
            return flowpart.Step()
        self.server_of[u] = target
        self.loads.update({source: -1, target: 1})
        return flowpart.Step(moves=[(u, target)])


# On a trace. With an augmentation of 9/4, Follow has as much room as two-eps at ε = 1/4.
trace = flowpart.load_trace(Path(__file__).with_name("mixed.csv"), k=32, servers=8)
found = flowpart.compare(["two-eps", Follow], trace, epsilon=0.25, augmentation=2.25, time_limit=1)
for row in found.rows:  # pandas.DataFrame(found.rows) makes a table of them
    print(f"{row['algorithm']} costs {row['cost']} on the trace")

# Against the adversary of Theorem 1.1.
ours = flowpart.attack("path", "two-eps", k=256)
mine = flowpart.attack("path", Follow, k=256, augmentation=2.25)
for attack in (ours, mine):
    print(f"{attack.summary.algorithm} is forced to a ratio of {attack.ratio:.1f}")

figure = flowpart.report(found).figures["cost"]
figure.set_size_inches(5.5, 2.6)  # the width of a paper's text
figure.savefig("cost.pdf")
