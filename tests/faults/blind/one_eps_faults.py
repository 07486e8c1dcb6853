"""Faulty versions of one_eps.js, written from the documents without sight of the tester.

A fault is a list of (old, new) edits, and each `old` occurs exactly once in one_eps.js. Every
fault shows when the program runs as `one-eps` on some input that obeys the learning restriction.

"part" is "learn", or "flow" for FLOW and the switch. "breaks" is "guarantee" if the result breaks
level `paper` or the paper's cost bounds (Lemma 5.2, Theorem 1.3), and "rules" if it is still a
valid algorithm for the paper and departs only from the documented rules or tie-breaks.
"""

FAULTS = {
    "merge-always-moves-v": {
        "part": "learn",
        "what": "The component of v moves to that of u whatever their sizes.",
        "breaks": "guarantee",
        "edits": [
            (
                "this.size[a] >= this.size[b] ? this.merge(a, b) : this.merge(b, a)",
                "this.merge(a, b)",
            ),
        ],
    },
    "local-request-joins-nothing": {
        "part": "learn",
        "what": "A request inside one server is taken to be inside one component.",
        "breaks": "guarantee",
        "edits": [("if (a === b) return;", "if (this.serverOf(a) === this.serverOf(b)) return;")],
    },
    "vote-by-simple-majority": {
        "part": "learn",
        "what": "More than half wins the vote, so a balanced component can swing back and forth.",
        "breaks": "guarantee",
        "edits": [
            (
                "4 * this.tally.get(c).get(h) > 3 * this.size[c]",
                "2 * this.tally.get(c).get(h) > this.size[c]",
            ),
        ],
    },
    "voting-never-ends": {
        "part": "learn",
        "what": "Voting goes on after an overflow, so votes and repacks can undo each other.",
        "breaks": "guarantee",
        "edits": [("    this.voting = false;\n", "")],
    },
    "overflow-checked-before-vote": {
        "part": "learn",
        "what": "Rules 3 and 4 look at the server of the merge, not at where the vote led.",
        "breaks": "guarantee",
        "edits": [
            (
                "    if (this.voting) this.vote(c);\n    const s = this.serverOf(c);\n",
                "    const s = this.serverOf(c);\n    if (this.voting) this.vote(c);\n",
            ),
        ],
    },
    "receivers-never-evict": {
        "part": "learn",
        "what": "Rule 4 skips the servers that the repack has just filled.",
        "breaks": "guarantee",
        "edits": [("[...new Set([s, ...receivers])]", "[s]")],
    },
    "eviction-target-chosen-once": {
        "part": "learn",
        "what": "A server sends its whole surplus to the one that was lightest when it began.",
        "breaks": "guarantee",
        "edits": [
            ("  evict(s) {\n", "  evict(s) {\n    const target = this.byLoad.top();\n"),
            ("this.small[s].top(), this.byLoad.top()", "this.small[s].top(), target"),
        ],
    },
    "greedy-ignores-receiver": {
        "part": "learn",
        "what": "The greedy repack assumes that the server with the least weight always has room.",
        "breaks": "guarantee",
        "edits": [
            ("left.filter((c) => this.weight[t] + this.weightOf(c) <= this.maxClean)", "left"),
        ],
    },
    "repack-from-scratch": {
        "part": "learn",
        "what": "A repack deals out all large components afresh, however many processes move.",
        "breaks": "guarantee",
        "edits": [
            ("this.greedy(s) ?? new", "this.deal() ?? this.greedy(s) ?? new"),
            (
                "  /** Rule 4, for one server. */\n",
                """\
  /** Largest first, each to the server with the least weight so far. */
  deal() {
    const weight = new Int32Array(this.servers), plan = [];
    const heap = new Heap((s, t) => weight[s] - weight[t] || s - t, weight.slice());
    for (let s = 0; s < this.servers; s++) heap.add(s);
    const all = this.large.flatMap((components) => [...components]);
    for (const c of all.sort(this.small[0].compare).reverse()) {
      const t = heap.top();
      if ((weight[t] += this.weightOf(c)) > this.maxClean) return null;
      heap.update(t);
      plan.push([c, t]);
    }
    return plan;
  }

  /** Rule 4, for one server. */
""",
            ),
        ],
    },
    "merge-tie-moves-u": {
        "part": "learn",
        "what": "Of two equally large components, that of u moves.",
        "breaks": "rules",
        "edits": [("this.size[a] >= this.size[b]", "this.size[a] > this.size[b]")],
    },
    "voting-ends-at-repack": {
        "part": "learn",
        "what": "An overflow ends the voting only if it takes a repack.",
        "breaks": "guarantee",
        "edits": [
            ("this.voting = false;", "if (this.largeLoad[s] > this.level) this.voting = false;"),
        ],
    },
    "lowest-member-not-merged": {
        "part": "learn",
        "what": "Eviction ties go by a component's representative, not by its lowest process.",
        "breaks": "rules",
        "edits": [("    this.lowest[a] = Math.min(this.lowest[a], this.lowest[b]);\n", "")],
    },
    "evict-only-to-the-limit": {
        "part": "learn",
        "what": "Eviction stops once the server no longer overflows, with surplus left.",
        "breaks": "rules",
        "edits": [("while (this.load[s] > this.level &&", "while (this.overflows(s) &&")],
    },
    "repack-test-on-weights": {
        "part": "learn",
        "what": "Rule 3 tests the rounded weight of the large components instead of their size.",
        "breaks": "rules",
        "edits": [("this.largeLoad[s] > this.level ?", "this.weight[s] > this.level ?")],
    },
    "limit-in-floating-point": {
        "part": "learn",
        "what": "The overflow limit is computed in floating point, and is sometimes one too low.",
        "breaks": "rules",
        "edits": [
            (
                "this.limit = k + floorDiv(num * K, den);",
                "this.limit = Math.floor((1 + Number(num) / Number(den)) * k);",
            ),
        ],
    },
    "epsilon-not-capped": {
        "part": "learn",
        "what": "LEARN uses an epsilon above 1 as it is.",
        "breaks": "rules",
        "edits": [("    if (num > den) num = den;\n", "")],
    },
    "vote-at-three-quarters": {
        "part": "learn",
        "what": "Exactly three quarters of a component win the vote.",
        "breaks": "rules",
        "edits": [("> 3 * this.size[c]", ">= 3 * this.size[c]")],
    },
    "stop-bound-rounded-down": {
        "part": "flow",
        "what": "The root in the stop test is rounded down, so FLOW can stop one path early.",
        "breaks": "guarantee",
        "edits": [("  while ((f * f) << 256n < square) f++;\n", "")],
    },
    "second-trail-not-reversed": {
        "part": "flow",
        "what": "A path lists the requests on Q(v) forwards.",
        "breaks": "guarantee",
        "edits": [("...qv.times.reverse()", "...qv.times")],
    },
    "pull-skipped-on-server-zero": {
        "part": "flow",
        "what": "FLOW compares servers, not clusters, so colour 0 never pulls a free process.",
        "breaks": "guarantee",
        "edits": [
            (
                "this.colour[u] === this.colour[v]",
                "this.placement.server[u] === this.placement.server[v]",
            ),
        ],
    },
    "self-request-takes-no-number": {
        "part": "flow",
        "what": "A request of a process with itself is dropped before it is numbered.",
        "breaks": "guarantee",
        "edits": [("    this.time++;\n", "    if (u === v) return undefined;\n    this.time++;\n")],
    },
    "replay-omits-ignored-requests": {
        "part": "flow",
        "what": "The requests that FLOW ignored are not replayed to LEARN at the switch.",
        "breaks": "guarantee",
        "edits": [
            (
                "this.history.push([u, v]);",
                "if (this.colour[u] !== this.colour[v]) this.history.push([u, v]);",
            ),
        ],
    },
    "switch-assumes-reset": {
        "part": "flow",
        "what": "The switch reports moves from the homes, so free processes never go back there.",
        "breaks": "guarantee",
        "edits": [
            (
                "    learn.placement.server.forEach((s, p) => this.placement.put(p, s));\n"
                "    learn.placement = this.placement;\n",
                "    this.placement = learn.placement;\n",
            ),
        ],
    },
    "history-sorts-pairs": {
        "part": "flow",
        "what": "The history keeps each pair in ascending order, which changes ties in the replay.",
        "breaks": "rules",
        "edits": [("this.history.push([u, v]);", "this.history.push(u < v ? [u, v] : [v, u]);")],
    },
}
