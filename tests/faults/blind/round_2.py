"""More faults for two_eps.js, each with an input that exposes it at level `paper`.

Edits, witnesses and cases have the format described in round_1.py.
"""

from itertools import combinations, islice

from tests.faults.blind.round_1 import (
    CaseBuilder,
    chain,
    evicted_piece_gains_members,
    piled,
    striped,
)


def swapped_root_and_colour():
    """Process 1 has colour 11, and process 11 has colour 1."""
    home = [0, 11, 2, 3, 4, 5, 6, 7, 8, 9, 10, 1, 11]
    return [(4, 12, "1/4", home, [(1, 12), (1, 11)])]


def colours_a_word_apart():
    case = CaseBuilder(100, servers=33)
    first, second = case.process(0), case.process(0)
    case.ask(first, second)
    case.ask(first, case.process(32))
    case.ask(second, case.process(0))
    return case.cases()


def collision_long_after_a_pull(gap):
    case = CaseBuilder(100)
    guest = case.free(2)[0]
    case.ask(guest, case.process())
    case.idle(gap)
    case.ask(guest, case.process())
    return case.cases()


def component_of_many_colours(count):
    """Every colour keeps a linked process while the components merge in a balanced tree."""
    case = CaseBuilder((2 * count) ** 2)
    case.connect([case.group(2) for _ in range(count)])
    return case.cases()


def overload_of_tiny_clusters(k):
    case = CaseBuilder(k)
    case.pile(0, k, k)
    for _ in range(k // 8 + 1):
        case.free(2, 0)
    return case.cases()


def half_linked_piece_on_a_full_server(linked):
    k = (linked + 4) ** 2
    case = CaseBuilder(k)
    free, host = case.free(linked + 2 - linked % 2), case.group(linked, 0)
    for guest in free[:linked]:
        case.ask(guest, host)
    case.pile(0, k, k, k // 2)
    return case.cases()


def new_pairs_after_many_settled_ones():
    case = CaseBuilder(256)
    first = case.cluster(256)
    case.requests += islice(combinations(range(first, first + 256), 2), 30_000)
    for _ in range(500):
        case.free(2)
    return case.cases()


def move_of_process(number):
    case = CaseBuilder(number)
    for _ in range(number - 1):
        case.process(0)
    case.free(2)
    return case.cases()


def overload_after_every_server_was_above_k(bystanders=0):
    """Four full servers pass k in turn, and then clusters of four gather on server 0."""
    case = CaseBuilder(16, servers=4)
    left = [[case.process(s) for _ in range(16)] for s in range(4)]
    for _ in range(bystanders):
        case.process()
    for s in range(4):
        for _ in range(s + 1):
            case.ask(left[s].pop(), left[(s + 1) % 4].pop())
    others = left[1] + left[2] + left[3]
    for i, anchor in enumerate(left[0]):
        case.connect([anchor, *others[i :: len(left[0])]])
    return case.cases()


def branching_pulls():
    """One guest pulls two others, and the earlier of those collides."""
    case = CaseBuilder(100)
    free = case.free(4)
    case.ask(free[0], case.process())
    case.ask(free[1], free[0])
    case.ask(free[2], free[0])
    case.ask(free[1], case.process())
    return case.cases()


def special_piece_evicted_as_it_forms():
    case = CaseBuilder(16)
    case.pile(0, 16, 16, 4)
    case.free(2, 0)
    return case.cases()


def evicted_piece_loses_guests_to_another_collision():
    case = CaseBuilder(100)
    free, host = case.free(4), case.process(0)
    for guest in free[:2]:
        case.ask(guest, host)
    case.pile(0, 100, 100, 50)
    case.ask(free[2], case.process())
    case.ask(free[2], case.process())
    return case.cases()


def overload_away_from_the_request():
    """Server 0 is at the limit of 225, and gains a process from a request served elsewhere."""
    case = CaseBuilder(100)
    free, host = case.free(4, 0), case.process()
    case.ask(free[1], host)
    newcomer = case.free(2)[0]
    case.pile(0, 100, 100, 22)
    case.ask(newcomer, host)
    return case.cases()


TOMBSTONE_TABLE = """\
/** A hash table with linear probing, for at most `entries` live keys. */
class Table {
  constructor(entries) {
    let capacity = 16;
    while (capacity < 4 * entries) capacity *= 2;
    this.mask = capacity - 1;
    this.keys = new Float64Array(capacity).fill(NONE);
    this.values = ints(capacity);
  }
  slot(key) {
    let i = (Math.imul(key, 0x9e3779b1) >>> 7) & this.mask;
    while (this.keys[i] !== key && this.keys[i] !== NONE) i = (i + 1) & this.mask;
    return i;
  }
  get(key) {
    const i = this.slot(key);
    return this.keys[i] === key ? this.values[i] : undefined;
  }
  set(key, value) {
    const i = this.slot(key);
    this.keys[i] = key;
    this.values[i] = value;
  }
  delete(key) {
    const i = this.slot(key);
    if (this.keys[i] === key) this.keys[i] = -2;
  }
}

"""

DIGIT_TABLE = """\
const DIGITS = Array.from({ length: 10000 }, (_, x) => String(x));
const decimal = (x) => (x < 10000 ? DIGITS[x] : decimal(Math.floor(x / 10000)) + DIGITS[x % 10000]);

function encode(message) {
  if (message.type !== "step") return JSON.stringify(message);
  const moves = message.moves.map(([p, s]) => `[${decimal(p)},${decimal(s)}]`);
  return `{"type":"step","moves":[${moves}],"paths":${JSON.stringify(message.paths)}}`;
}

"""

FAULTS = {
    "crossings-sorted-as-text": {
        "why": "Requests are put in time order by the default sort, which has 1000 before 999.",
        "edits": [("crossings.reverse().push(now);", "crossings.sort().push(now);")],
        "witness": lambda: chain(2, after=997),
    },
    "key-without-separator": {
        "why": "Root and colour are joined as text, which is unambiguous up to ten servers.",
        "edits": [("root * servers + c", "`${root}${c}`")],
        "witness": swapped_root_and_colour,
    },
    "colour-mask-aliases": {
        "why": "A mask of a component's colours saves look-ups, but colours 32 apart share a bit.",
        "edits": [
            ("const freeCount = ints(n);", "const freeCount = ints(n), colours = ints(n);"),
            ("    coloured.add(p, p);", "    coloured.add(p, p);\n    colours[p] = 1 << home[p];"),
            (
                "coloured.add(root, piece);",
                "coloured.add(root, piece);\n    colours[root] |= 1 << colour[piece];",
            ),
            (
                "coloured.remove(root, piece);",
                "coloured.remove(root, piece);\n    colours[root] &= ~(1 << colour[piece]);",
            ),
            (
                "const twin = byColour.get(key(root, colour[piece]));",
                "const present = colours[root] & (1 << colour[piece]);\n"
                "      const twin = present ? byColour.get(key(root, colour[piece])) : undefined;",
            ),
        ],
        "witness": colours_a_word_apart,
    },
    "epsilon-product-overflows": {
        "why": "The numerator times k is a 32-bit product, which a long epsilon can overflow.",
        "edits": [
            (
                "Number((top * BigInt(k)) / bottom)",
                "Math.floor(Math.imul(Number(top), k) / Number(bottom))",
            )
        ],
        "witness": lambda: piled(7000, "333333/1000000", 7000, 7000, 500),
    },
    "dense-colour-table": {
        "why": "Pieces are found in a table of processes by servers, which outgrows any array.",
        "edits": [
            ("byColour = new Map();", "byColour = new Int32Array(n * servers);"),
            ("byColour.set(key(p, home[p]), p);", "byColour[key(p, home[p])] = p + 1;"),
            (
                "byColour.set(key(root, colour[piece]), piece);",
                "byColour[key(root, colour[piece])] = piece + 1;",
            ),
            (
                "byColour.delete(key(root, colour[piece]));",
                "byColour[key(root, colour[piece])] = 0;",
            ),
            ("byColour.get(key(root, colour[piece]));", "byColour[key(root, colour[piece])] - 1;"),
            ("twin !== undefined", "twin !== NONE"),
        ],
        "witness": lambda: striped(2, 50_000, [(0, 1)]),
    },
    "request-log-is-a-ring": {
        "why": "Paths are read back from a log of recent requests, but a pull can be of any age.",
        "edits": [
            (
                "const puller = ints(n), pulledAt = ints(n);",
                "const LOG = 8192, logU = ints(LOG), logV = ints(LOG), pulledAt = ints(n);\n"
                "  const partner = (p, t) => (logU[t % LOG] === p ? logV : logU)[t % LOG];",
            ),
            ("    puller[p] = by;\n", ""),
            ("p = puller[p])", "p = partner(p, pulledAt[p]))"),
            ("    now++;", "    now++;\n    logU[now % LOG] = u;\n    logV[now % LOG] = v;"),
        ],
        "witness": lambda: collision_long_after_a_pull(8200),
    },
    "tombstones-fill-the-table": {
        "why": "A hash table is sized for its live keys, and deleted slots are never reclaimed.",
        "edits": [
            ("/** floor((2 + epsilon) k),", TOMBSTONE_TABLE + "/** floor((2 + epsilon) k),"),
            ("byColour = new Map();", "byColour = new Table(n);"),
        ],
        "witness": lambda: component_of_many_colours(2048),
    },
    "eviction-loop-guard": {
        "why": "A guard against endless loops ends a rebalance after 1000 evictions.",
        "edits": [
            (
                "while (load[s] > 2 * k) place(",
                "for (let guard = 0; guard < 1000 && load[s] > 2 * k; guard++) place(",
            )
        ],
        "witness": lambda: overload_of_tiny_clusters(8192),
    },
    "running-share-drifts": {
        "why": "Each pull rescales a stored share, and the rounding errors add up to cross 1/2.",
        "edits": [
            (
                "const members = new Lists(slots, n);",
                "const members = new Lists(slots, n), shares = new Float64Array(slots).fill(1);",
            ),
            (
                "function examine(piece) {",
                "function examine(piece, share = linked[piece] / size[piece]) {\n"
                "    shares[piece] = share;",
            ),
            ("2 * linked[piece] < size[piece]", "share < 0.5"),
            ("4 * linked[piece] >= 3 * size[piece]", "share >= 0.75"),
            (
                "examine(pieceOf[by]);",
                "const piece = pieceOf[by];\n"
                "    examine(piece, (shares[piece] * (size[piece] - 1)) / size[piece]);",
            ),
        ],
        "witness": lambda: half_linked_piece_on_a_full_server(24),
    },
    "settled-pairs-by-hash-alone": {
        "why": "Pairs inside large clusters are remembered by a hash, and a hit is not verified.",
        "edits": [
            (
                "  return function serve(u, v) {",
                "  const settled = new Uint8Array(1 << 20);\n\n  return function serve(u, v) {",
            ),
            (
                "    moved.length = 0;",
                "    const hash = Math.imul(Math.imul(u, 0x9e3779b1) ^ v, 0x85ebca6b) >>> 12;\n"
                '    if (settled[hash]) return { type: "step", moves: [], paths };\n'
                "    moved.length = 0;",
            ),
            (
                "    rebalance();",
                "    if (large[root] !== NONE) settled[hash] = 1;\n    rebalance();",
            ),
        ],
        "witness": new_pairs_after_many_settled_ones,
    },
    "digit-groups-not-padded": {
        "why": "Moves are printed four digits at a time, and a lower group loses leading zeros.",
        "edits": [
            ("JSON.stringify(message)", "encode(message)"),
            ("function send(message) {", DIGIT_TABLE + "function send(message) {"),
        ],
        "witness": lambda: move_of_process(10_005),
    },
    "arena-never-rewound": {
        "why": "Arrays are carved from one 64 MiB arena, which a new init does not rewind.",
        "edits": [
            (
                "const ints = (length, value = 0) => new Int32Array(length).fill(value);",
                "const arena = new ArrayBuffer(1 << 26);\n"
                "let used = 0;\n\n"
                "function ints(length, value = 0) {\n"
                "  const array = new Int32Array(arena, used, length);\n"
                "  used += array.byteLength;\n"
                "  return array.fill(value);\n"
                "}",
            )
        ],
        "witness": lambda: striped(100, 100, [(0, 1)]) * 80,
    },
    "path-traced-recursively": {
        "why": "Q(p) is traced as it is defined, with one stack frame for each pull.",
        "edits": [
            (
                "    for (; isFree[p]; p = puller[p]) requests.push(pulledAt[p]);\n    return p;",
                "    if (!isFree[p]) return p;\n"
                "    requests.push(pulledAt[p]);\n"
                "    return trace(puller[p], requests);",
            )
        ],
        "witness": lambda: chain(14_000),
    },
    "eviction-targets-run-out": {
        "why": "A server leaves the set of targets when it passes k, and never comes back.",
        "edits": [
            (
                "const tree = ints(2 * servers);",
                "const tree = ints(2 * servers), roomy = new Set(load.keys());",
            ),
            ("dirty.add(from).add(to);", "if (load[to] > k) roomy.delete(to);"),
            (
                "    for (const s of dirty) "
                "for (let node = (servers + s) >> 1; node >= 1; node >>= 1) replay(node);\n"
                "    dirty.clear();\n"
                "    return tree[1];",
                "    return [...roomy].reduce(lighter);",
            ),
        ],
        "witness": overload_after_every_server_was_above_k,
    },
    "square-root-not-converged": {
        "why": "The integer square root gets ten Newton steps from k, too few once k is large.",
        "edits": [
            (
                "  let now = 0;",
                "  let now = 0, stopAt = k;\n"
                "  for (let step = 0; step < 10 && stopAt * stopAt > k; step++) {\n"
                "    stopAt = Math.floor((stopAt + Math.floor(k / stopAt)) / 2);\n"
                "  }\n"
                "  if (stopAt * stopAt < k) stopAt++;",
            ),
            ("freeCount[root] * freeCount[root] < k", "freeCount[root] < stopAt"),
        ],
        "witness": lambda: piled(250_000, "1/4", 510),
    },
    "q-shared-with-the-puller": {
        "why": "A pulled process extends its puller's list of requests without copying it first.",
        "edits": [
            ("pulledAt = ints(n);", "route = new Array(n);"),
            (
                "pulledAt[p] = now;",
                "route[p] = isFree[by] ? route[by] : [];\n    route[p].push(now);",
            ),
            (
                "for (; isFree[p]; p = puller[p]) requests.push(pulledAt[p]);",
                "if (isFree[p]) for (const t of [...route[p]].reverse()) requests.push(t);\n"
                "    while (isFree[p]) p = puller[p];",
            ),
        ],
        "witness": branching_pulls,
    },
    "first-destination-reported": {
        "why": "Moves are recorded once for each process, so a second move in a step is lost.",
        "edits": [
            ("origin[p] = from;", "destination[p] = to;"),
            ("origin = ints(n)", "destination = ints(n)"),
            (
                "[p, server[pieceOf[p]]]).filter(([p, s]) => s !== origin[p]);",
                "[p, destination[p]]);",
            ),
        ],
        "witness": special_piece_evicted_as_it_forms,
    },
    "only-colliding-pieces-examined": {
        "why": "A collision was taken to change two pieces, but it recalls guests from them all.",
        "edits": [
            ("changed = new Set();", "changed = new Set([pieceOf[u], pieceOf[v]]);"),
            ("      changed.add(pieceOf[p]);\n", ""),
        ],
        "witness": evicted_piece_loses_guests_to_another_collision,
    },
    "merged-piece-joined-if-either-was": {
        "why": "A merged piece is in the coloured cluster if either part was, however small.",
        "edits": [
            (
                "        detach(root, twin);",
                "        detach(root, twin);\n"
                "        const inCluster = joined[twin] || joined[piece];",
            ),
            (
                "mergePieces(piece, twin);",
                "mergePieces(piece, twin);\n"
                "        if (inCluster && 2 * linked[piece] >= size[piece]) {\n"
                "          place(piece, colour[piece], true);\n"
                "        }",
            ),
        ],
        "witness": lambda: evicted_piece_gains_members(100, 2, [1]),
    },
    "only-the-serving-server-checked": {
        "why": "Load was assumed to grow only on the server where the request ends up.",
        "edits": [
            ("function rebalance() {", "function rebalance(pair) {"),
            ("for (const p of moved) {", "for (const p of pair) {"),
            ("    rebalance();", "    rebalance([u, v]);"),
        ],
        "witness": overload_away_from_the_request,
    },
    "padding-wins-the-tournament": {
        "why": "The tree is padded to a power of two with servers whose load is 0, not infinite.",
        "edits": [
            (
                "const load = ints(servers),",
                "const width = 2 ** Math.ceil(Math.log2(servers));\n  const load = ints(width),",
            ),
            ("ints(2 * servers)", "ints(2 * width)"),
            ("s < servers; s++) tree[servers + s] = s;", "s < width; s++) tree[width + s] = s;"),
            ("node = servers - 1;", "node = width - 1;"),
            ("(servers + s) >> 1", "(width + s) >> 1"),
        ],
        "witness": lambda: overload_after_every_server_was_above_k(bystanders=1),
    },
    "numerator-keeps-last-digit": {
        "why": "The pattern for epsilon repeats a group of one digit, which keeps only the last.",
        "edits": [
            (
                'const [top, bottom = 1n] = epsilon.split("/").map(BigInt);',
                r"const match = /^(\d)+(?:\/(\d+))?$/.exec(epsilon);"
                "\n  const top = BigInt(match[1]), bottom = BigInt(match[2] ?? 1);",
            )
        ],
        "witness": lambda: piled(100, "11/20", 100, 100, 40),
    },
}
