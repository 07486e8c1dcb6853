"""Faults for `two_eps.js` and `one_eps.js`, each of which breaks a guarantee.

A model wrote them from the manual and the two programs, without seeing the oracle. `FAULTS` maps a
name to:

- `algorithm`: "two-eps" or "one-eps", which selects the program.
- `what`: the mistake, in one sentence.
- `breaks`: "load" if a server exceeds the load limit after a request, "remote" if two processes
  that have talked end the trace on different servers, or "crash" if the program throws.
- `edits`: pairs (old text, new text). Each old text occurs exactly once in the program.
- `witness`: a function that returns (k, servers, epsilon, home, requests). If `home` is None,
  process p starts on server p // k. The faulty program breaks the guarantee on this trace, and the
  correct one does not.

Every witness starts with full servers and obeys the learning restriction.
"""

K = 20  # two-eps then has the load limit 45, and stops a FLOW at its third collision


class Trace:
    """Builds a two-eps witness. Servers 0 and 1 are under test, and ten more donate processes."""

    def __init__(self):
        self.unused = [list(range(s * K, (s + 1) * K)) for s in range(12)]
        self.requests = []

    def talk(self, u, *others):
        self.requests += [(u, v) for v in others]
        return u

    def take(self, server=None, avoid=None):
        """An unused process of the server, or else of the donor that has the most left."""
        if server is None:
            server = max((s for s in range(2, 12) if s != avoid), key=lambda s: len(self.unused[s]))
        return self.unused[server].pop(0)

    def linked(self, server, count):
        """A process of a new component that has `count` processes of one home."""
        return self.talk(self.take(server), *[self.take(server) for _ in range(count - 1)])

    def free(self, server=None):
        """The two processes of a new special piece on the server."""
        u = self.take(server)
        v = self.take(avoid=u // K)
        return self.talk(u, v), v

    def piece(self, server, linked, pulled):
        """A linked process of a new coloured piece that has pulled in free processes."""
        free = [p for _ in range((pulled + 1) // 2) for p in self.free()]
        return self.talk(self.linked(server, linked), *free[:pulled])

    def grow(self, u, count, server=None):
        return self.talk(u, *[self.take(server) for _ in range(count)])

    def large(self, server, size):
        """A process of a new large cluster of 9 or more, three of which are the server's own."""
        return self.grow(self.talk(self.piece(server, 3, 4), self.free()[0]), size - 9)

    def pad(self, server, count):
        """Adds `count` processes to the server's coloured cluster."""
        for _ in range(count):
            self.piece(server, 1, 1)

    def fill(self, server):
        """Takes a server from a load of 20 to the limit."""
        self.large(server, 20)
        self.large(server, 11)


def built(step, times=1):
    """The witness that `step` writes to a new trace, if it runs so many times."""
    trace = Trace()
    for _ in range(times):
        step(trace)
    return K, 12, "1/4", None, trace.requests


def listed(k, servers, epsilon, pairs):
    """The witness whose requests are written as "u-v u-v"."""
    return k, servers, epsilon, None, [tuple(map(int, pair.split("-"))) for pair in pairs.split()]


def merges_dilute_pieces(t):
    for _ in range(6):
        t.talk(t.piece(0, 2, 2), t.piece(0, 1, 2))
    t.pad(0, 2)


def pull_within_server(t):
    u, v = t.free(0)
    others = t.free()
    t.talk(u, others[0])
    t.talk(t.take(0), u, v, *others)


def merge_then_pull(t):
    first, second = t.free(), t.free()
    u, v = t.talk(t.take(0), first[0]), t.talk(t.take(0), second[0])
    t.talk(u, v, first[1], second[1])


def linked_elsewhere(t):
    first, second = t.free(), t.free()
    t.talk(t.linked(t.take() // K, 3), first[0])
    t.talk(t.take(0), first[1], *second)


def piece_outweighs_large(t):
    large = t.talk(t.free()[0], t.free()[0], t.free()[0])
    t.grow(t.talk(t.linked(0, 7), large), 7)


def rejoin_after_eviction(t):
    piece = t.piece(0, 1, 2)
    t.grow(t.large(0, 16), 4, server=1)
    t.large(0, 10)
    t.grow(piece, 13, server=0)
    t.pad(1, 16)


def special_pieces_meet(t, full):
    u, v = t.take(1), t.take(1)
    t.talk(u, v)
    t.talk(t.take(0), v)
    t.pad(1, 1)
    t.large(0, 20)
    t.large(0, 10)
    if full:
        t.fill(1)
    t.talk(u, t.free()[0])


def pull_at_limit(t):
    first, second = t.free()
    u = t.talk(t.linked(0, 2), first)
    t.large(0, 20)
    t.large(0, 10)
    t.talk(u, second)


def long_eviction(t):
    guest = t.large(2, 10)
    t.large(0, 14)
    host = t.large(0, 10)
    t.pad(0, 7)
    t.talk(host, guest)


def receiver_fills_up(t):
    t.grow(t.large(0, 12), 5, server=1)
    t.large(0, 20)
    t.pad(1, 15)


EXAMINE_PULL = "    pulled.add(root, p);\n    examine(pieceOf[by]);"
EVICT = "while (load[s] > 2 * k) place(queue.pop().piece, leastLoaded(), false);"

FAULTS = {
    "half-rounded-down": {
        "algorithm": "two-eps",
        "what": "The test for leaving halves the size with integer division, so odd pieces stay "
        "one pull too long.",
        "breaks": "crash",
        "edits": [("2 * linked[piece] < size[piece]", "linked[piece] < size[piece] >> 1")],
        "witness": lambda: built(lambda t: t.piece(0, 1, 2), 13),
    },
    "merged-piece-only-rejoins": {
        "algorithm": "two-eps",
        "what": "A merged piece is examined only if it is outside its coloured cluster, so a "
        "merge never makes it leave.",
        "breaks": "crash",
        "edits": [
            (
                "        examine(piece);\n      }",
                "        if (!joined[piece]) examine(piece);\n      }",
            )
        ],
        "witness": lambda: built(merges_dilute_pieces),
    },
    "local-pull-not-examined": {
        "algorithm": "two-eps",
        "what": "A pull examines the piece only if the pulled process has changed servers.",
        "breaks": "crash",
        "edits": [
            (EXAMINE_PULL, EXAMINE_PULL.replace("examine", "if (movedAt[p] === now) examine"))
        ],
        "witness": lambda: built(pull_within_server, 9),
    },
    "absorbed-count-as-linked": {
        "algorithm": "two-eps",
        "what": "When two pieces merge, all processes of the smaller one are counted as linked.",
        "breaks": "crash",
        "edits": [("linked[into] += linked[piece];", "linked[into] += size[piece];")],
        "witness": lambda: built(merge_then_pull, 7),
    },
    "share-of-component": {
        "algorithm": "two-eps",
        "what": "The test for leaving takes the linked share of the whole component, and not "
        "that of the piece.",
        "breaks": "crash",
        "edits": [
            (
                "function examine(piece) {",
                "function examine(piece) {\n    const root = find(members.head[piece]);",
            ),
            ("2 * linked[piece] < size[piece]", "2 * freeCount[root] > weight[root]"),
        ],
        "witness": lambda: built(linked_elsewhere, 9),
    },
    "large-merges-into-piece": {
        "algorithm": "two-eps",
        "what": "A large cluster merges with a small component's pieces by size, so it can end "
        "up in a coloured cluster.",
        "breaks": "crash",
        "edits": [
            (
                "absorb(large[root], piece);\n      return root;",
                "large[root] = mergePieces(large[root], piece);\n      return root;",
            ),
        ],
        "witness": lambda: built(piece_outweighs_large, 2),
    },
    "rejoin-without-moving": {
        "algorithm": "two-eps",
        "what": "An evicted piece that rejoins its coloured cluster stays on the server that it "
        "was evicted to.",
        "breaks": "crash",
        "edits": [("place(piece, colour[piece], true)", "place(piece, server[piece], true)")],
        "witness": lambda: built(rejoin_after_eviction),
    },
    "only-request-servers-checked": {
        "algorithm": "two-eps",
        "what": "Rebalancing looks for an overload only on the servers where u and v end up.",
        "breaks": "load",
        "edits": [
            ("function rebalance() {", "function rebalance(pair) {"),
            ("for (const p of moved) {", "for (const p of pair) {"),
            ("    rebalance();", "    rebalance([u, v]);"),
        ],
        "witness": lambda: built(lambda t: special_pieces_meet(t, full=False)),
    },
    "one-overload-per-step": {
        "algorithm": "two-eps",
        "what": "The search for overloaded servers stops at the first, as if a step could "
        "overload only one.",
        "breaks": "load",
        "edits": [
            ("if (load[s] > limit) overloaded.add(s);", "if (load[s] > limit) return relieve(s);")
        ],
        "witness": lambda: built(lambda t: special_pieces_meet(t, full=True)),
    },
    "no-rebalance-after-pull": {
        "algorithm": "two-eps",
        "what": "Rebalancing runs only after a merge or a collision, and not after a pull within "
        "a component.",
        "breaks": "load",
        "edits": [("    rebalance();", "    if (a !== b || paths.length > 0) rebalance();")],
        "witness": lambda: built(pull_at_limit),
    },
    "eviction-target-chosen-once": {
        "algorithm": "two-eps",
        "what": "The lightest server is looked up once for an overloaded server, and receives "
        "all that it evicts.",
        "breaks": "load",
        "edits": [
            (
                EVICT,
                "const target = leastLoaded();\n    " + EVICT.replace("leastLoaded()", "target"),
            )
        ],
        "witness": lambda: built(long_eviction),
    },
    "special-pieces-never-evicted": {
        "algorithm": "two-eps",
        "what": "Eviction passes over special pieces, as if only a merge could move them.",
        "breaks": "crash",
        "edits": [
            (
                "evictable.items(s).map(",
                "evictable.items(s).filter((x) => x !== special[find(members.head[x])]).map(",
            ),
        ],
        "witness": lambda: built(lambda t: t.talk(t.free(0)[0], t.free()[0]), 12),
    },
    "evicted-cluster-pinned": {
        "algorithm": "two-eps",
        "what": "An evicted cluster is booked as part of the receiver's coloured cluster, so it "
        "is not evicted again.",
        "breaks": "crash",
        "edits": [("leastLoaded(), false);", "leastLoaded(), true);")],
        "witness": lambda: built(receiver_fills_up),
    },
    "tournament-stops-early": {
        "algorithm": "two-eps",
        "what": "The update of the load tournament stops at a node whose winner stays, though "
        "that winner's load changed.",
        "breaks": "load",
        "edits": [
            ("node >>= 1) replay(node);", "node >>= 1) if (tree[node] === replay(node)) break;")
        ],
        "witness": lambda: listed(4, 6, "1/4", "8-10 11-10 0-20 3-15 7-12 18-9 4-10 7-18"),
    },
    "switch-one-collision-late": {
        "algorithm": "one-eps",
        "what": "The switch waits until the number of free processes exceeds the rounded "
        "threshold.",
        "breaks": "load",
        "edits": [("this.free >= this.stopAt", "this.free > this.stopAt")],
        "witness": lambda: (14, 3, "1/4", None, [(14 + i, 28 + i) for i in range(2)]),
    },
    "history-skips-local-requests": {
        "algorithm": "one-eps",
        "what": "Requests within one cluster are left out of the history that LEARN replays at "
        "the switch.",
        "breaks": "remote",
        "edits": [
            (
                "this.history.push([u, v]);",
                "if (this.colour[u] !== this.colour[v]) this.history.push([u, v]);",
            )
        ],
        "witness": lambda: (8, 2, "1/4", None, [(8, 9), (0, 8)]),
    },
    "overflow-checked-before-vote": {
        "algorithm": "one-eps",
        "what": "The server to check for an overflow is read before the vote, which may move the "
        "component.",
        "breaks": "load",
        "edits": [
            (
                "    const s = this.serverOf(c);\n    if (!this.overflows(s))",
                "    if (!this.overflows(s))",
            ),
            (
                "if (this.voting) this.vote(c);",
                "const s = this.serverOf(c);\n    if (this.voting) this.vote(c);",
            ),
        ],
        "witness": lambda: listed(7, 2, "1/4", "8-6 4-11 11-13 9-7 11-7"),
    },
    "receivers-do-not-evict": {
        "algorithm": "one-eps",
        "what": "After a repack, only the first server that received a component is checked for "
        "an overflow.",
        "breaks": "load",
        "edits": [("new Set([s, ...receivers])", "new Set([s, receivers[0] ?? s])")],
        "witness": lambda: listed(
            9,
            4,
            "1/4",
            "0-7 19-15 30-31 23-3 25-15 13-8 1-11 3-16 14-30 16-33 6-21 10-32 2-14 12-19 6-12 "
            "16-24 16-34",
        ),
    },
    "failed-greedy-not-undone": {
        "algorithm": "one-eps",
        "what": "A greedy repack that gets stuck returns without undoing its trial changes to "
        "the weights.",
        "breaks": "load",
        "edits": [("fitting.length === 0) break;", "fitting.length === 0) return null;")],
        "witness": lambda: listed(5, 5, "1/4", "17-1 18-19 9-23 19-9"),
    },
    "exchange-partner-not-rechecked": {
        "algorithm": "one-eps",
        "what": "The repack search never marks the other server of an exchange as unclean.",
        "breaks": "load",
        "edits": [
            (
                'dirty[weight[r] > this.room ? "add" : "delete"](r);',
                "if (weight[r] <= this.room) dirty.delete(r);",
            )
        ],
        "witness": lambda: listed(4, 5, "1/4", "16-0 18-6 0-19 5-15 6-15"),
    },
}
