"""For each blind fault, the cases of `conform` that find it. `*` is a whole run."""

_FINDS = {
    "*": ("arena-never-rewound", "pooled-arrays-not-zeroed"),
    "edge/all-drawn-to-u": ("recycled-piece-keeps-flag",),
    "limit/epsilon-10": ("move-stamp-wraps", "whole-epsilon-misparsed"),
    "limit/epsilon-29-100": ("numerator-keeps-last-digit",),
    "limit/epsilon-299999999-1000000000": (
        "epsilon-product-overflows",
        "slack-divided-before-multiplied",
    ),
    "limit/epsilon-3-10": ("limit-in-floating-point", "tournament-replay-ends-early"),
    "limit/epsilon-7-2": ("eviction-target-hoisted",),
    "limit/passing-overload": (
        "only-the-serving-server-checked",
        "padding-wins-the-tournament",
        "rebalance-after-the-merge-too",
    ),
    "limit/rejoined-between-overloads": (
        "only-colliding-pieces-examined",
        "eviction-queue-outlives-a-join",
    ),
    "mistake": ("limit-cached-across-inits",),
    "mistake/evicts-only-to-the-limit": ("first-destination-reported",),
    "mistake/joins-above-three-quarters": (
        "merged-piece-not-examined",
        "merged-piece-joined-if-either-was",
        "pieces-weighed-without-guests",
    ),
    "mistake/large-piece-into-small": ("special-piece-follows-the-root",),
    "mistake/merge-drops-guests": ("leaves-at-exactly-half",),
    "mistake/second-half-not-reversed": ("second-half-of-path-reversed",),
    "size/deep-q": (
        "piece-ids-never-reused",
        "path-traced-recursively",
        "q-length-wraps",
        "stop-threshold-in-single-precision",
    ),
    "size/evicted-often": ("eviction-targets-run-out", "evicted-clusters-are-pinned"),
    "size/evicted-piece": ("share-as-rounded-percentage", "cluster-mass-misses-small-merges"),
    "size/far-evictions": ("piece-key-shifted-out", "server-id-in-16-bits"),
    "size/few-light-servers": ("target-sought-in-a-window",),
    "size/half-linked": ("running-share-drifts", "bulk-move-keeps-old-origins"),
    "size/heavy-servers": (
        "recursive-find",
        "cluster-spread-as-arguments",
        "reindex-skips-loose-pieces",
        "fixed-point-share-overflows",
        "find-stops-at-a-full-trail",
    ),
    "size/late-requests": ("request-number-in-16-bits", "request-log-is-a-ring"),
    "size/many-colours": (
        "pulled-list-overwritten",
        "square-root-not-converged",
        "spill-to-index-drops-a-piece",
    ),
    "size/many-components": ("q-shared-with-the-puller",),
    "size/many-evictions": ("eviction-loop-guard",),
    "size/many-iterations": ("pull-records-outgrow-their-table",),
    "size/many-overloads": ("one-overloaded-server-per-step",),
    "size/many-recalls": (
        "line-over-three-reads",
        "fixed-output-buffer",
        "packed-load-turns-negative",
        "input-buffer-rewound-mid-line",
        "changed-pieces-overflow-scratch",
    ),
    "size/many-servers": ("settled-pairs-by-hash-alone", "overloads-in-one-word"),
    "size/threshold-k-90000": ("free-count-in-a-byte",),
    "size/traffic-alike-colours": ("colour-mask-aliases",),
    "size/traffic-asked-again": ("last-partners-assumed-together",),
    "size/traffic-k-1000": ("crossings-sorted-as-text", "load-classes-saturate"),
    "size/traffic-k-200": ("digit-groups-not-padded",),
    "size/traffic-little-room": ("key-without-separator",),
    "threshold/k-9": ("fast-path-takes-no-number",),
}
FOUND_BY = {fault: cases for cases, faults in _FINDS.items() for fault in faults}
SLOW = (
    "*",
    "size/heavy-servers",
    "size/late-requests",
    "size/many-iterations",
    "size/deep-q",
    "size/many-recalls",
)
NOT_FOUND = {
    "dense-colour-table": "it needs a table that would fill the memory of a correct program too",
    "tombstones-fill-the-table": "it loops for ever in a large case, which is reported as too slow",
}
