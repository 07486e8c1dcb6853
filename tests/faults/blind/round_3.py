"""A third set of faults for two_eps.js, each with an input that exposes it at level `paper`.

Edits, witnesses and cases have the format described in round_1.py.
"""

from itertools import cycle

from tests.faults.blind.round_1 import (
    CaseBuilder,
    chain,
    evicted_piece_gains_members,
    piled,
    striped,
)


def pull_just_below_the_stop(free):
    case = CaseBuilder(free**2 + 1)
    case.ask(case.free(free)[0], case.process())
    return case.cases()


def overload_beside_crowded_servers(count):
    case = CaseBuilder(16, servers=count + 1)
    for server in range(1, count + 1):
        case.pile(server, 16, 4)
    case.pile(0, 16, 16, 7)
    return case.cases()


def every_colour_met_twice(count):
    """A component gains its colours one by one, and then another process of each."""
    case = CaseBuilder((3 * count) ** 2, servers=count)
    groups = [[case.process(server) for _ in range(3)] for server in range(count)]
    for group in groups:
        case.connect(group)
    for group in groups[1:]:
        case.ask(groups[0][0], group[0])
    for server, group in enumerate(groups):
        case.ask(group[2], case.process(server))
    return case.cases()


def piece_outside_its_cluster_during_many_merges():
    case = CaseBuilder(100)
    host = case.host(2, 0)
    for _ in range(170):
        case.group(100)
    case.ask(host, case.process(0))
    return case.cases()


def big_piece_on_an_overloaded_server(size):
    case = CaseBuilder(size + 100)
    case.group(size, 0)
    case.pile(0, case.k, case.k)
    return case.cases()


def gathered(k, donors, sizes, empty=0):
    """Server 0 and the donors start full, and the donors feed clusters on server 0 in turn.

    Each entry of `sizes` is a cluster's number and how many processes it gains.
    """
    case = CaseBuilder(k, servers=1 + empty)
    anchors = [case.process(0) for _ in range(k)]
    homes = [case.new_server() for _ in range(donors)]
    stocks = cycle([[case.process(home) for _ in range(k)] for home in homes])
    for cluster, count in sizes:
        for _ in range(count):
            case.ask(anchors[cluster], next(stocks).pop())
    return case.cases()


def overload_of_server(server):
    case = CaseBuilder(16, servers=server + 1)
    case.pile(server, 16, 16, 8)
    return case.cases()


def all_pulled_again_after_each_collision(rounds):
    case = CaseBuilder((2 * rounds + 4) ** 2)
    free = case.free(2)
    for _ in range(rounds):
        host, other = case.process(), case.process()
        for guest in free:
            case.ask(guest, host)
        case.ask(free[-1], other)
        free += [host, other]
    return case.cases()


def collision_recalls_from_many_pieces(count):
    """The first piece to take guests is evicted, and must go home when it loses them."""
    case = CaseBuilder((count + 8) ** 2)
    free, host = case.free(count + 4), case.process(0)
    for guest in free[:2]:
        case.ask(guest, host)
    case.pile(0, case.k, case.k, case.k // 2)
    for guest in free[2:-2]:
        case.ask(guest, case.process())
    case.ask(free[-3], case.process())
    return case.cases()


def request_from_the_deepest_leaf(depth):
    case = CaseBuilder(2**depth + 1)
    members = [case.process(0) for _ in range(2**depth)]
    case.connect(members)
    case.ask(members[-1], case.process(0))
    return case.cases()


def piece_rejoins_between_two_overloads():
    case = CaseBuilder(100)
    free, host = case.free(4), case.process(0)
    for guest in free[:3]:
        case.ask(guest, host)
    case.pile(0, 100, 95)
    for _ in range(13):
        case.free(2, 0)
    case.ask(free[3], case.process())
    case.ask(free[3], case.process())
    case.pile(0, 40)
    return case.cases()


def pair_repeated_after_a_recall():
    case = CaseBuilder(100)
    free, host = case.free(2), case.process()
    case.ask(free[0], host)
    case.ask(free[1], case.process())
    case.ask(free[1], case.process())
    case.ask(free[0], host)
    return case.cases()


def overload_that_the_pull_undoes():
    """The merge takes server 0 from 224 to 226, and the pull back to the limit of 225."""
    case = CaseBuilder(100)
    free, host = case.free(4, 0), case.group(4)
    case.ask(free[1], host)
    newcomer = case.free(2)[0]
    case.pile(0, 100, 100, 21)
    case.ask(newcomer, host)
    return case.cases()


def cluster_meets_one_that_has_grown():
    case = CaseBuilder(100)
    case.ask(case.cluster(12), case.cluster(40))
    return case.cases()


def evictions_fill_the_neighbouring_server():
    """Servers 0 and 1 meet in the first round of the tournament, and server 1 starts empty."""
    case = CaseBuilder(16, "3", servers=2)
    case.pile(0, *[16] * 6)
    case.servers += case.servers % 2
    return case.cases()


STRING_READER = """\
  const chunk = Buffer.allocUnsafe(1 << 16);
  let partial = "";
  for (let count; (count = blocking(() => fs.readSync(0, chunk))) > 0; ) {
    const lines = chunk.toString("latin1", 0, count).split("\\n");
    lines[0] = partial + lines[0];
    partial = lines.pop();
    yield* lines;
  }
  yield partial;
"""

IN_PLACE_READER = """\
  let buffer = Buffer.allocUnsafe(1 << 20), start = 0, end = 0;
  const read = () => fs.readSync(0, buffer, end, buffer.length - end);
  for (let count; (count = blocking(read)) > 0; ) {
    end += count;
    const filled = buffer.subarray(0, end);
    for (let at; (at = filled.indexOf(10, start)) >= 0; start = at + 1) {
      yield buffer.toString("latin1", start, at);
    }
    if (end < buffer.length) continue;
    if (start === 0) buffer = Buffer.concat([buffer], 2 * end);
    else start = end = 0;
  }
  yield buffer.toString("latin1", start, end);
"""

ARRAY_POOL = """\
// Big arrays are kept for the next init.
const pool = [];
let taken = 0;

function ints(length, value = 0) {
  if (length < 4096) return new Int32Array(length).fill(value);
  if (!(pool[taken]?.length >= length)) pool[taken] = new Int32Array(length);
  const array = pool[taken++].subarray(0, length);
  return value === 0 ? array : array.fill(value);
}"""

FAULTS = {
    "input-buffer-rewound-mid-line": {
        "why": "A full input buffer starts again at 0, without the unfinished line at its end.",
        "edits": [(STRING_READER, IN_PLACE_READER)],
        "witness": lambda: striped(11, 1, [(0, 10)] * 70_000),
    },
    "q-length-wraps": {
        "why": "Each pulled process keeps the length of its Q in a byte, and tracing trusts it.",
        "edits": [
            ("pulledAt = ints(n);", "pulledAt = ints(n), hops = new Uint8Array(n);"),
            ("puller[p] = by;", "puller[p] = by;\n    hops[p] = hops[by] + 1;"),
            (
                "for (; isFree[p]; p = puller[p]) requests.push(pulledAt[p]);",
                "for (let left = hops[p]; isFree[p]; p = puller[p]) {\n"
                "      if (left-- > 0) requests.push(pulledAt[p]);\n"
                "    }",
            ),
        ],
        "witness": lambda: chain(260),
    },
    "stop-threshold-in-single-precision": {
        "why": "The root of k is kept as a float32, which rounds down just above a big square.",
        "edits": [
            ("  let now = 0;", "  const bounds = Float32Array.of(Math.sqrt(k));\n  let now = 0;"),
            ("freeCount[root] * freeCount[root] < k", "freeCount[root] < bounds[0]"),
        ],
        "witness": lambda: pull_just_below_the_stop(4096),
    },
    "target-sought-in-a-window": {
        "why": "An eviction takes the lightest of the next 64 servers, which may all be above k.",
        "edits": [
            (
                "  function relieve(s) {",
                "  function lightestNear(s) {\n"
                "    let best = (s + 1) % servers;\n"
                "    for (let i = 2; i <= 64; i++) best = lighter(best, (s + i) % servers);\n"
                "    return best;\n"
                "  }\n\n"
                "  function relieve(s) {",
            ),
            ("queue.pop().piece, leastLoaded()", "queue.pop().piece, lightestNear(s)"),
        ],
        "witness": lambda: overload_beside_crowded_servers(64),
    },
    "spill-to-index-drops-a-piece": {
        "why": "A long list of pieces gets an index, which omits the piece that made it too long.",
        "edits": [
            ("const freeCount = ints(n);", "const freeCount = ints(n), listed = ints(n, 1);"),
            ("    byColour.set(key(p, home[p]), p);\n", ""),
            (
                "    coloured.add(root, piece);\n"
                "    byColour.set(key(root, colour[piece]), piece);",
                "    const index = (x) => byColour.set(key(root, colour[x]), x);\n"
                "    if (listed[root] === 32) coloured.items(root).forEach(index);\n"
                "    else if (listed[root] > 32) index(piece);\n"
                "    coloured.add(root, piece);\n"
                "    listed[root]++;",
            ),
            ("coloured.remove(root, piece);", "coloured.remove(root, piece);\n    listed[root]--;"),
            (
                "const twin = byColour.get(key(root, colour[piece]));",
                "const twin = listed[root] > 32\n"
                "        ? byColour.get(key(root, colour[piece]))\n"
                "        : coloured.items(root).find((x) => colour[x] === colour[piece]);",
            ),
        ],
        "witness": lambda: every_colour_met_twice(40),
    },
    "pooled-arrays-not-zeroed": {
        "why": "Big arrays are reused by the next init, and are assumed to be zero like new ones.",
        "edits": [
            ("const ints = (length, value = 0) => new Int32Array(length).fill(value);", ARRAY_POOL),
            ("  serve = createSolver(message);", "  taken = 0;\n  serve = createSolver(message);"),
        ],
        "witness": lambda: striped(64, 64, [(0, 1)]) * 2,
    },
    "reindex-skips-loose-pieces": {
        "why": "After many deletions the piece index is rebuilt, but from coloured clusters alone.",
        "edits": [
            ("  let now = 0;", "  let now = 0, deletions = 0;"),
            (
                "byColour.delete(key(root, colour[piece]));",
                "byColour.delete(key(root, colour[piece]));\n    deletions++;",
            ),
            (
                "  function rebalance() {",
                "  function reindex() {\n"
                "    byColour.clear();\n"
                "    deletions = 0;\n"
                "    pieceOf.forEach((piece, p) => {\n"
                "      if (joined[piece]) byColour.set(key(find(p), colour[piece]), piece);\n"
                "    });\n"
                "  }\n\n"
                "  function rebalance() {",
            ),
            ("    rebalance();", "    rebalance();\n    if (deletions >= 1 << 15) reindex();"),
        ],
        "witness": piece_outside_its_cluster_during_many_merges,
    },
    "fixed-point-share-overflows": {
        "why": "The share is a 16.16 fixed-point number, which is negative for a very big piece.",
        "edits": [
            (
                "function examine(piece) {",
                "function examine(piece) {\n"
                "    const share = Math.floor((linked[piece] << 16) / size[piece]);",
            ),
            ("2 * linked[piece] < size[piece]", "share < 0x8000"),
            ("4 * linked[piece] >= 3 * size[piece]", "share >= 0xc000"),
        ],
        "witness": lambda: big_piece_on_an_overloaded_server(32_768),
    },
    "load-classes-saturate": {
        "why": "Targets are ranked in 256 load classes, and the last holds every heavier server.",
        "edits": [
            (
                "  const lighter = (a, b) => ((load[a] - load[b] || a - b)",
                "  const loadClass = (s) => Math.min(load[s], 255);\n"
                "  const lighter = (a, b) => ((loadClass(a) - loadClass(b) || a - b)",
            )
        ],
        "witness": lambda: gathered(300, 16, [(0, 200), (1, 200)]),
    },
    "overloads-in-one-word": {
        "why": "Overloaded servers are bits of one word, so server 40 is taken for server 8.",
        "edits": [
            ("const overloaded = new Set();", "let overloaded = 0;"),
            ("overloaded.add(s);", "overloaded |= 1 << s;"),
            (
                "for (const s of [...overloaded].sort((x, y) => x - y)) relieve(s);",
                "for (let s = 0; overloaded !== 0; s++, overloaded >>>= 1) {\n"
                "      if (overloaded & 1) relieve(s);\n"
                "    }",
            ),
        ],
        "witness": lambda: overload_of_server(40),
    },
    "pull-records-outgrow-their-table": {
        "why": "There is room for 16 pulls a process, but each collision lets all be pulled anew.",
        "edits": [
            (
                "const puller = ints(n), pulledAt = ints(n);",
                "const puller = ints(16 * n), pulledAt = ints(16 * n), record = ints(n);\n"
                "  let records = 0;",
            ),
            (
                "puller[p] = by;\n    pulledAt[p] = now;",
                "record[p] = records;\n    puller[records] = by;\n    pulledAt[records++] = now;",
            ),
            (
                "p = puller[p]) requests.push(pulledAt[p]);",
                "p = puller[record[p]]) requests.push(pulledAt[record[p]]);",
            ),
        ],
        "witness": lambda: all_pulled_again_after_each_collision(33),
    },
    "changed-pieces-overflow-scratch": {
        "why": "A collision notes changed pieces in 64 slots, and writes past the end are lost.",
        "edits": [
            ("changed = new Set();", "changed = ints(64);\n    let count = 0;"),
            (
                "changed.add(pieceOf[p]);",
                "if (!changed.subarray(0, count).includes(pieceOf[p])) {\n"
                "        changed[count++] = pieceOf[p];\n"
                "      }",
            ),
            ("piece of changed)", "piece of changed.subarray(0, count))"),
        ],
        "witness": lambda: collision_recalls_from_many_pieces(70),
    },
    "bulk-move-keeps-old-origins": {
        "why": "Big pieces move by a bulk path that leaves each origin as an earlier step set it.",
        "edits": [
            (
                "    if (from !== s) for (const p of members.items(piece)) migrate(p, from, s);",
                "    if (from !== s && size[piece] >= 512) {\n"
                "      for (const p of members.items(piece)) {\n"
                "        if (movedAt[p] !== now) moved.push(p);\n"
                "        movedAt[p] = now;\n"
                "      }\n"
                "      load[from] -= size[piece];\n"
                "      load[s] += size[piece];\n"
                "      dirty.add(from).add(s);\n"
                "    } else for (const p of members.items(piece)) migrate(p, from, s);",
            )
        ],
        "witness": lambda: piled(1024, "1/4", 600, 1024, 1024),
    },
    "find-stops-at-a-full-trail": {
        "why": "Compression uses a trail of 12 nodes, and a full trail ends the climb to the root.",
        "edits": [
            ("  function find(p) {", "  const trail = ints(12);\n\n  function find(p) {"),
            (
                "for (; parent[p] !== p; p = parent[p]) parent[p] = parent[parent[p]];",
                "let depth = 0;\n"
                "    for (; parent[p] !== p && depth < trail.length; p = parent[p]) {\n"
                "      trail[depth++] = p;\n"
                "    }\n"
                "    while (depth > 0) parent[trail[--depth]] = p;",
            ),
        ],
        "witness": lambda: request_from_the_deepest_leaf(13),
    },
    "eviction-queue-outlives-a-join": {
        "why": "A server keeps its sorted queue for the next overload, though a piece may rejoin.",
        "edits": [
            (
                "  function relieve(s) {",
                "  const queues = new Map();\n\n  function candidates(s) {",
            ),
            (
                "    while (load[s] > 2 * k) place(queue.pop().piece, leastLoaded(), false);",
                "    return queue;\n"
                "  }\n\n"
                "  function relieve(s) {\n"
                "    while (load[s] > 2 * k) {\n"
                "      if (!queues.get(s)?.length) queues.set(s, candidates(s));\n"
                "      const { piece } = queues.get(s).pop();\n"
                "      if (size[piece] && server[piece] === s) place(piece, leastLoaded(), false);"
                "\n    }",
            ),
        ],
        "witness": piece_rejoins_between_two_overloads,
    },
    "evicted-clusters-are-pinned": {
        "why": "To stop ping-pong no cluster is evicted twice, but evicted clusters go on growing.",
        "edits": [
            ("const size = ints(slots),", "const pinned = ints(slots), size = ints(slots),"),
            ("colour[piece] = NONE;", "colour[piece] = NONE;\n    pinned[piece] = 0;"),
            ("evictable.items(s).map(", "evictable.items(s).filter((x) => !pinned[x]).map("),
            (
                "while (load[s] > 2 * k) place(queue.pop().piece, leastLoaded(), false);",
                "while (load[s] > 2 * k && queue.length > 0) {\n"
                "      const { piece } = queue.pop();\n"
                "      place(piece, leastLoaded(), false);\n"
                "      pinned[piece] = 1;\n"
                "    }",
            ),
        ],
        "witness": lambda: gathered(
            100, 20, [*enumerate([10, 10, 10, 50, 50]), *enumerate([70, 70, 70])], empty=1
        ),
    },
    "last-partners-assumed-together": {
        "why": "Two processes whose last request was with each other are taken to share a piece.",
        "edits": [
            ("  let now = 0;", "  const partner = ints(n, NONE);\n  let now = 0;"),
            (
                "    moved.length = 0;",
                "    if (partner[u] === v && partner[v] === u) {\n"
                '      return { type: "step", moves: [], paths };\n'
                "    }\n"
                "    partner[u] = v;\n"
                "    partner[v] = u;\n"
                "    moved.length = 0;",
            ),
        ],
        "witness": pair_repeated_after_a_recall,
    },
    "rebalance-after-the-merge-too": {
        "why": "Loads are also checked between the merge and FLOW, whose moves may undo an excess.",
        "edits": [
            (
                "const root = a === b ? a : mergeComponents(a, b);",
                "const root = a === b ? a : mergeComponents(a, b);\n    if (a !== b) rebalance();",
            )
        ],
        "witness": overload_that_the_pull_undoes,
    },
    "pieces-weighed-without-guests": {
        "why": "Merging coloured pieces are compared by their linked processes, not their sizes.",
        "edits": [
            (
                "    return size[a] >= size[b] ?",
                "    const count = colour[a] === NONE ? size : linked;\n"
                "    return count[a] >= count[b] ?",
            )
        ],
        "witness": lambda: evicted_piece_gains_members(100, 3, [2]),
    },
    "cluster-mass-misses-small-merges": {
        "why": "A large cluster's recorded mass does not grow when it absorbs a small component.",
        "edits": [
            ("const freeCount = ints(n);", "const freeCount = ints(n), mass = ints(slots);"),
            (
                "large[root] = newPiece(best);",
                "large[root] = newPiece(best);\n    mass[large[root]] = weight[root];",
            ),
            (
                "      large[root] = mergePieces(large[a], large[b]);",
                "      const x = large[a], y = large[b];\n"
                "      if (x === NONE || y === NONE) large[root] = x === NONE ? y : x;\n"
                "      else {\n"
                "        large[root] = mass[x] >= mass[y] ? absorb(x, y) : absorb(y, x);\n"
                "        mass[large[root]] = mass[x] + mass[y];\n"
                "      }",
            ),
        ],
        "witness": cluster_meets_one_that_has_grown,
    },
    "tournament-replay-ends-early": {
        "why": "A replay stops where the winner is unchanged, although that winner's load is not.",
        "edits": [
            (
                "node >= 1; node >>= 1) replay(node);",
                "node >= 1; node >>= 1) {\n"
                "      const winner = tree[node];\n"
                "      if (replay(node) === winner) break;\n"
                "    }",
            )
        ],
        "witness": evictions_fill_the_neighbouring_server,
    },
    "slack-divided-before-multiplied": {
        "why": "To keep the product small k is divided first, which is exact for a numerator of 1.",
        "edits": [("(top * BigInt(k)) / bottom", "top * (BigInt(k) / bottom)")],
        "witness": lambda: piled(100, "3/8", 37, 100, 100),
    },
}
