"""Faults for two_eps.js, each with an input that exposes it at level `paper`.

An edit replaces text that occurs exactly once in the program. A witness returns the cases to send,
in order, to one process. A case is (k, servers, epsilon, home, requests).
"""

from itertools import pairwise
from math import isqrt


class CaseBuilder:
    """Builds a case. Servers below `servers` are the caller's; the rest are added on demand."""

    def __init__(self, k, epsilon="1/4", servers=1):
        self.k, self.epsilon, self.servers = k, epsilon, servers
        self.home, self.requests = [], []

    def new_server(self):
        self.servers += 1
        return self.servers - 1

    def process(self, server=None):
        self.home.append(self.new_server() if server is None else server)
        return len(self.home) - 1

    def ask(self, u, v):
        self.requests.append((u, v))

    def idle(self, count):
        """Requests that move nothing."""
        server = self.new_server()
        self.requests += [(self.process(server), self.process(server))] * count

    def connect(self, processes):
        """Merges in a balanced tree, with the first process always on u's side."""
        while len(processes) > 1:
            self.requests += zip(processes[::2], processes[1::2], strict=False)
            processes = processes[::2]

    def group(self, count, server=None):
        """A component with a single home. Returns one member."""
        server = self.new_server() if server is None else server
        members = [self.process(server) for _ in range(count)]
        self.connect(members)
        return members[0]

    def free(self, count, server=None):
        """An even number of free processes on `server`, the home of only the first of them."""
        first, sides = self.process(server), (self.new_server(), self.new_server())
        members = [first] + [self.process(sides[i % 2]) for i in range(1, count)]
        self.connect(members)
        return members

    def cluster(self, size, server=None):
        """A large cluster on `server`. Returns one member."""
        root = isqrt(self.k - 1) + 1
        core = self.free(root + root % 2, server)
        if size > len(core):
            self.ask(core[0], self.group(size - len(core)))
        return core[0]

    def pile(self, server, *sizes):
        for size in sizes:
            self.cluster(size, server)

    def host(self, guests, server=None):
        """A linked process that has pulled `guests` free ones, which leaves a special piece."""
        free, host = self.free(guests + 2 - guests % 2), self.process(server)
        for guest in free[:guests]:
            self.ask(guest, host)
        return host

    def cases(self):
        return [(self.k, self.servers, self.epsilon, self.home, self.requests)]


def piled(k, epsilon, *sizes):
    case = CaseBuilder(k, epsilon)
    case.pile(0, *sizes)
    return case.cases()


def chain(length, *, after=0, on_v=False):
    """A collision with a process whose Q has `length` crossings."""
    case = CaseBuilder((length + 6) ** 2)
    case.idle(after)
    links = [case.process(), *case.free(length + length % 2)[:length]]
    for puller, pulled in pairwise(links):
        case.ask(pulled, puller)
    other = case.process()
    case.ask(*((other, links[-1]) if on_v else (links[-1], other)))
    return case.cases()


def striped(k, servers, requests):
    return [(k, servers, "1/4", [p % servers for p in range(k * servers)], requests)]


def collision_on_a_high_server():
    case = CaseBuilder(4, servers=66_000)
    case.free(2, 65_999)
    return case.cases()


def second_move_after(gap):
    case = CaseBuilder(16)
    free = case.free(2)
    case.idle(gap - 1)
    case.ask(free[1], case.process())
    return case.cases()


def many_special_pieces():
    case = CaseBuilder(16)
    for _ in range(4200):
        case.free(2)
    return case.cases()


def evicted_piece_gains_members(k, guests, groups):
    case = CaseBuilder(k)
    host = case.host(guests, 0)
    case.pile(0, k, k, k // 2)
    for count in groups:
        case.ask(host, case.group(count, 0))
    return case.cases()


def two_servers_overflow_at_once():
    """Servers 0 and 1 are at the limit of 225, and the last request adds a process to each."""
    case = CaseBuilder(100, servers=2)
    free, host = case.free(4, 0), case.process(1)
    case.ask(free[1], host)
    newcomer = case.free(2)[0]
    case.pile(0, 100, 100, 22)
    case.pile(1, 100, 100, 23)
    case.ask(newcomer, host)
    return case.cases()


def collision_of_two_hosts():
    case = CaseBuilder(100)
    case.ask(case.host(1), case.host(1))
    return case.cases()


def heavy_component_with_a_light_special_piece():
    case = CaseBuilder(100)
    free = case.free(2)
    case.ask(free[0], case.group(10))
    case.ask(free[1], case.free(4)[0])
    return case.cases()


def request_inside_a_large_cluster():
    case = CaseBuilder(4)
    case.ask(*case.free(2))
    case.free(2)
    return case.cases()


def repeated_overloads():
    case = CaseBuilder(16, servers=3)
    for turn in range(24):
        case.cluster(16 - turn % 5, turn % 3)
    return case.cases()


FAULTS = {
    "request-number-in-16-bits": {
        "why": "The request behind a pull is stored in 16 bits, which held every test trace.",
        "edits": [("pulledAt = ints(n)", "pulledAt = new Uint16Array(n)")],
        "witness": lambda: chain(1, after=66_000),
    },
    "piece-key-shifted-out": {
        "why": "Root and colour are packed with a shift, which JavaScript cuts to 32 bits.",
        "edits": [("root * servers + c", "(root << 16) | c")],
        "witness": lambda: striped(80, 1024, [(0, 1024)]),
    },
    "server-id-in-16-bits": {
        "why": "Server numbers get a narrow array, as nobody expected more than 65,536 servers.",
        "edits": [("server = ints(slots)", "server = new Uint16Array(slots)")],
        "witness": collision_on_a_high_server,
    },
    "free-count-in-a-byte": {
        "why": "A component has only about sqrt(k) free processes, so a byte looked like enough.",
        "edits": [("freeCount = ints(n)", "freeCount = new Uint8Array(n)")],
        "witness": lambda: piled(70_000, "1/4", 300),
    },
    "recursive-find": {
        "why": "Path compression alone was trusted to keep a recursive find shallow.",
        "edits": [
            (
                "    for (; parent[p] !== p; p = parent[p]) parent[p] = parent[parent[p]];\n"
                "    return p;",
                "    return parent[p] === p ? p : (parent[p] = find(parent[p]));",
            ),
            (
                "root = weight[a] >= weight[b] ? a : b, child = root === a ? b : a;",
                "root = a, child = b;",
            ),
        ],
        "witness": lambda: striped(15_000, 1, [*((p + 1, p) for p in range(14_999)), (0, 1)]),
    },
    "cluster-spread-as-arguments": {
        "why": "A cluster's members are spread into Math.min, and arguments live on the stack.",
        "edits": [
            (
                "members.items(piece).reduce((x, y) => Math.min(x, y))",
                "Math.min(...members.items(piece))",
            )
        ],
        "witness": lambda: piled(135_000, "1/1000", 135_000, 135_000, 500),
    },
    "line-over-three-reads": {
        "why": "A read without a newline replaces the pending text instead of extending it.",
        "edits": [
            (
                "lines[0] = partial + lines[0];",
                "if (lines.length > 1) lines[0] = partial + lines[0];",
            )
        ],
        "witness": lambda: striped(50, 1000, [(0, 1)]),
    },
    "fixed-output-buffer": {
        "why": "Answers go through one reused 64 KiB buffer, and Buffer.write truncates silently.",
        "edits": [
            (
                "function send(message) {",
                "const output = Buffer.allocUnsafe(1 << 16);\n\nfunction send(message) {",
            ),
            (
                'const bytes = Buffer.from(JSON.stringify(message) + "\\n");',
                "const length = output.write(JSON.stringify(message), 0, output.length - 1);\n"
                "  output[length] = 10;\n"
                "  const bytes = output.subarray(0, length + 1);",
            ),
        ],
        "witness": lambda: piled(10_000, "1/4", 10_000),
    },
    "limit-in-floating-point": {
        "why": "The load limit is computed in doubles, where 2.3 * 100 falls just short of 230.",
        "edits": [
            (
                "2 * k + Number((top * BigInt(k)) / bottom)",
                "Math.floor((2 + Number(top) / Number(bottom)) * k)",
            )
        ],
        "witness": lambda: piled(100, "3/10", 30, 100, 100),
    },
    "move-stamp-wraps": {
        "why": "The one-byte stamp that marks a process as moved is not cleared when it wraps.",
        "edits": [
            ("movedAt = ints(n)", "movedAt = new Uint8Array(n)"),
            (
                "if (movedAt[p] !== now) {\n      movedAt[p] = now;",
                "const stamp = (now % 255) + 1;\n"
                "    if (movedAt[p] !== stamp) {\n      movedAt[p] = stamp;",
            ),
        ],
        "witness": lambda: second_move_after(255),
    },
    "piece-ids-never-reused": {
        "why": "New pieces come from a fixed reserve of ids, to which dead pieces never return.",
        "edits": [
            (
                "const slots = n + 1, spare = [n];",
                "const slots = n + 4096;\n  let nextPiece = n;",
            ),
            ("spare.pop()", "nextPiece++"),
            ("    spare.push(from);\n", ""),
        ],
        "witness": many_special_pieces,
    },
    "share-as-rounded-percentage": {
        "why": "The share is rounded to a whole percentage, which is harmless for small pieces.",
        "edits": [
            (
                "function examine(piece) {",
                "function examine(piece) {\n"
                "    const percent = Math.round((100 * linked[piece]) / size[piece]);",
            ),
            ("2 * linked[piece] < size[piece]", "percent < 50"),
            ("4 * linked[piece] >= 3 * size[piece]", "percent >= 75"),
        ],
        "witness": lambda: evicted_piece_gains_members(400, 13, [1] * 37),
    },
    "packed-load-turns-negative": {
        "why": "Load and server share one comparison key, and a big load reaches its sign bit.",
        "edits": [
            (
                "(load[a] - load[b] || a - b) < 0",
                "((load[a] << 16) | a) < ((load[b] << 16) | b)",
            )
        ],
        "witness": lambda: piled(16_384, "1/4", 16_384, 16_384, 5000),
    },
    "limit-cached-across-inits": {
        "why": "The BigInt computation is memoised by epsilon, although it also depends on k.",
        "edits": [
            (
                "/** Returns serve(u, v),",
                "const limits = new Map();\n\n/** Returns serve(u, v),",
            ),
            (
                "const n = home.length, limit = loadLimit(k, epsilon);",
                "if (!limits.has(epsilon)) limits.set(epsilon, loadLimit(k, epsilon));\n"
                "  const n = home.length, limit = limits.get(epsilon);",
            ),
        ],
        "witness": lambda: piled(100, "1/4", 10) + piled(16, "1/4", 16, 16, 8),
    },
    "one-overloaded-server-per-step": {
        "why": "A request was assumed to overload at most one server.",
        "edits": [
            (
                "for (const s of [...overloaded].sort((x, y) => x - y)) relieve(s);",
                "if (overloaded.size > 0) relieve(Math.min(...overloaded));",
            )
        ],
        "witness": two_servers_overflow_at_once,
    },
    "eviction-target-hoisted": {
        "why": "The search for the lightest server was hoisted out of the loop that fills it.",
        "edits": [
            (
                "while (load[s] > 2 * k) place(queue.pop().piece, leastLoaded(), false);",
                "const target = leastLoaded();\n"
                "    while (load[s] > 2 * k) place(queue.pop().piece, target, false);",
            )
        ],
        "witness": lambda: piled(16, "3/2", 16, 16, 8, 16, 16),
    },
    "second-half-of-path-reversed": {
        "why": "Both halves of a path are put in time order, but the second must run backwards.",
        "edits": [
            (
                "const end = trace(v, crossings);",
                "const back = [], end = trace(v, back);\n"
                "    for (const request of back.reverse()) crossings.push(request);",
            )
        ],
        "witness": lambda: chain(2, on_v=True),
    },
    "pulled-list-overwritten": {
        "why": "A merge takes over the child's pulled list, which is right only if one is empty.",
        "edits": [
            (
                "for (const p of pulled.items(child)) pulled.add(root, p);",
                "if (pulled.head[child] !== NONE) pulled.head[root] = pulled.head[child];",
            )
        ],
        "witness": collision_of_two_hosts,
    },
    "leaves-at-exactly-half": {
        "why": "Monochromatic was read as a strict majority, so a half-linked piece is evictable.",
        "edits": [("2 * linked[piece] < size[piece]", "2 * linked[piece] <= size[piece]")],
        "witness": lambda: evicted_piece_gains_members(100, 1, []),
    },
    "merged-piece-not-examined": {
        "why": "Pieces are examined after FLOW's moves, and a merge was not seen as a change.",
        "edits": [
            ("mergePieces(piece, twin);\n        examine(piece);", "mergePieces(piece, twin);")
        ],
        "witness": lambda: evicted_piece_gains_members(100, 2, [2, 2, 2]),
    },
    "whole-epsilon-misparsed": {
        "why": "The fraction is cut at indexOf('/') without a check for a missing slash.",
        "edits": [
            (
                'const [top, bottom = 1n] = epsilon.split("/").map(BigInt);',
                'const slash = epsilon.indexOf("/");\n'
                "  const top = BigInt(epsilon.slice(0, slash));\n"
                "  const bottom = BigInt(epsilon.slice(slash + 1));",
            )
        ],
        "witness": lambda: piled(16, "1", 16, 16, 8),
    },
    "fast-path-takes-no-number": {
        "why": "A shortcut for requests inside a large cluster returns before they are counted.",
        "edits": [
            (
                "    now++;",
                '    if (a === b && large[a] !== NONE) return { type: "step", moves: [], paths };\n'
                "    now++;",
            )
        ],
        "witness": request_inside_a_large_cluster,
    },
    "special-piece-follows-the-root": {
        "why": "The larger component was assumed to have the larger special piece as well.",
        "edits": [
            (
                "special[root] = mergePieces(special[a], special[b]);",
                "if (special[root] === NONE) special[root] = special[child];\n"
                "    else if (special[child] !== NONE) absorb(special[root], special[child]);",
            )
        ],
        "witness": heavy_component_with_a_light_special_piece,
    },
    "recycled-piece-keeps-flag": {
        "why": "A reused piece id keeps the coloured-cluster flag of its previous owner.",
        "edits": [
            ("size[piece] = linked[piece] = joined[piece] = 0;", "size[piece] = linked[piece] = 0;")
        ],
        "witness": repeated_overloads,
    },
}
