"""The yardstick for whole commands: reads a CSV trace into networkx's UnionFind, and no more.

Run `python -m benchmarks.union_find TRACE`.
"""

import gzip
import sys

from networkx.utils import UnionFind


def main(path: str) -> None:
    sets: UnionFind[str] = UnionFind()
    union = sets.union
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as lines:
        next(lines)
        for line in lines:
            u, v = line.rstrip().split(",")[:2]
            union(u, v)


if __name__ == "__main__":
    main(sys.argv[1])
