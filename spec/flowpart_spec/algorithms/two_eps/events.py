"""What `two-eps` does around FLOW, in words."""

from flowpart_spec.events import rule

JOIN = rule(
    "two_eps.join",
    "section 6.2.3",
    "The request joins the components of {u:process} and {v:process} into one of {size:count}.",
)
MERGE_AT_HOME = rule(
    "two_eps.merge_at_home",
    "section 6.2.2",
    "Both components had a piece of {colour:colour}, and these become one without a move, as both "
    "are in the coloured cluster on {colour:server}.",
)
MERGE_COLOURED = rule(
    "two_eps.merge_coloured",
    "section 6.2.2",
    "Both components had a piece of {colour:colour}, so the piece with {who:processes} joins the "
    "other piece, which is at least as large.",
)
MERGE_SPECIAL = rule(
    "two_eps.merge_special",
    "section 6.2.2",
    "Both components had a special piece, so the piece with {who:processes} joins the other "
    "piece, which is at least as large.",
)
NEW_SPECIAL = rule(
    "two_eps.new_special",
    "section 6.2.1",
    "The special piece was empty until now, so it needs a server; the paper leaves that choice "
    "open, and flowpart takes {server:server}, where {u:process} is.",
)
_SHARE = "The piece of {colour:colour} now has {size:count}, {linked:,} linked; that share is "
LEAVE = rule(
    "two_eps.leave",
    "section 6.2.1",
    _SHARE + "below 1/2, so it leaves the coloured cluster and may from now on be evicted.",
)
REJOIN = rule(
    "two_eps.rejoin",
    "section 6.2.1",
    _SHARE + "at least 3/4, so it rejoins the coloured cluster on {colour:server}.",
)
HOLD = rule(
    "two_eps.hold",
    "section 6.2.1",
    _SHARE + "at least 1/2 but below 3/4, so it stays {where} the coloured cluster.",
)
STOP = rule(
    "two_eps.stop",
    "section 6.2.2",
    "The component has {free:,} free processes and the threshold is {threshold:,}, so its FLOW "
    "stops, and {who:processes} become one large cluster, which flowpart puts where most of them "
    "are after the steps above.",
    "stop",
)
ABSORB = rule(
    "two_eps.absorb",
    "section 6.2.3",
    "One of the two components is a large cluster, so it takes in the other: {who:processes}.",
)
MERGE_LARGE = rule(
    "two_eps.merge_large",
    "section 6.2.3",
    "Both components are large clusters, so the one with {who:processes} joins the other, which "
    "is at least as large.",
)
OVERLOAD = rule(
    "two_eps.overload",
    "section 6.3",
    "That would put {load:count} on {server:server}, above the load limit of {limit:,}, so "
    "clusters are evicted from it until it holds at most 2k = {settled:,}.",
)
EVICT = rule(
    "two_eps.evict",
    "section 6.3",
    "The cluster of {who:processes} is not a coloured cluster, so it may be evicted, and it goes "
    "from {source:server} to {target:server}, which has room.",
    "eviction",
)
