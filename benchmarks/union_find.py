"""The yardstick for whole commands: reads a trace's two columns into networkx's UnionFind.

Run `python -m benchmarks.union_find TRACE`.
"""

import gzip
import sys

from networkx.utils import UnionFind


def main(path: str) -> None:
    sets: UnionFind[str] = UnionFind()
    union = sets.union
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as lines:
        header = next(lines).rstrip()
        separator = "," if "," in header else None
        names = header.split(separator)
        first, second = (names.index("src"), names.index("dst")) if "src" in names else (0, 1)
        for line in lines:
            cells = line.rstrip().split(separator)
            union(cells[first], cells[second])


if __name__ == "__main__":
    main(sys.argv[1])
