"""Porting mistakes for flow.js, two for each property of the paper's Invariant 4.2.

For each process p in a coloured cluster, the path Q(p) must (i) lead from the cluster's server to
p, (ii) visit only processes of that cluster, (iii) visit exactly one linked process, and (iv) share
no edge with a path found so far. A process counts as linked until a collision frees it.

Each edit is (old text, new text), and its old text occurs exactly once in flow.js. A witness is
(k, servers, requests), where process p starts on server p // k. On it, the faulty program breaks
the named property, possibly with others, and answers differently from the correct program.
"""

FAULTS = {
    "pull-omits-its-edge": {
        "property": "i",
        "what": "A pulled process copies its partner's Q without adding the edge of the request.",
        "edits": [("extend(this.q[partner], this.time)", "this.q[partner]")],
        "witness": (2, 3, [(0, 2), (0, 4), (0, 3)]),
    },
    "pull-starts-at-partners-column": {
        "property": "i",
        "what": "A pull extends the partner's column instead of its Q, even if it is free.",
        "edits": [("extend(this.q[partner], this.time)", "extend(column(partner), this.time)")],
        "witness": (2, 3, [(0, 2), (0, 4), (2, 0), (2, 3)]),
    },
    "free-process-pulled-again": {
        "property": "ii",
        "what": "A free process is pulled even if it is in a coloured cluster already.",
        "edits": [
            (
                "    } else {\n      this.collide(u, v, step);\n",
                "    } else if (this.q[u].start !== u) {\n"
                "      this.pull(u, v, step);\n"
                "    } else if (this.q[v].start !== v) {\n"
                "      this.pull(v, u, step);\n"
                "    } else {\n"
                "      this.collide(u, v, step);\n",
            ),
        ],
        "witness": (2, 3, [(0, 2), (0, 4), (2, 0), (0, 3)]),
    },
    "recall-skips-every-second": {
        "property": "ii",
        "what": "The recall deletes from the list that it walks, and skips every second process.",
        "edits": [
            ("[...freed, ...this.pulled]", "freed"),
            (
                "    this.pulled = [];\n  }\n",
                "    this.pulled.forEach((p, index) => {\n"
                "      this.move(p, SPECIAL, step);\n"
                "      this.q[p] = null;\n"
                "      this.pulled.splice(index, 1);\n"
                "    });\n"
                "  }\n",
            ),
        ],
        "witness": (2, 3, [(0, 2), (0, 4), (2, 0), (1, 3)]),
    },
    "server-taken-for-cluster": {
        "property": "iii",
        "what": "The three cases test servers, not clusters, so linked processes of colour 0 move.",
        "edits": [
            (
                "this.cluster[u] === this.cluster[v]",
                "serverOf(this.cluster[u]) === serverOf(this.cluster[v])",
            ),
            ("this.cluster[u] === SPECIAL", "serverOf(this.cluster[u]) === SPECIAL_SERVER"),
            ("this.cluster[v] === SPECIAL", "serverOf(this.cluster[v]) === SPECIAL_SERVER"),
        ],
        "witness": (2, 3, [(0, 2), (0, 4)]),
    },
    "recall-before-freeing": {
        "property": "iii",
        "what": "The recall comes before the freeing, so the path's ends stay in their clusters.",
        "edits": [
            ("[...freed, ...this.pulled]", "this.pulled"),
            ("    this.pulled = [];\n  }\n", "    this.pulled = freed;\n  }\n"),
        ],
        "witness": (2, 3, [(0, 2), (2, 4)]),
    },
    "frees-the-requests-processes": {
        "property": "iv",
        "what": "A collision frees u and v instead of the linked processes at the path's ends.",
        "edits": [("const freed = [qu.start, qv.start];", "const freed = [u, v];")],
        "witness": (2, 3, [(0, 2), (0, 4), (0, 3), (4, 1)]),
    },
    "frees-only-the-start": {
        "property": "iv",
        "what": "A collision frees the start of the path, but leaves its other end linked.",
        "edits": [("const freed = [qu.start, qv.start];", "const freed = [qu.start];")],
        "witness": (2, 3, [(0, 2), (2, 4)]),
    },
}
