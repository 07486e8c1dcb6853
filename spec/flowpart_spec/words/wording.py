"""The sentence for each event, with the rule's place in the paper in brackets behind it.

A sentence is a format string. Its fields are the event's facts and `who`, the processes that the
rule acts on. After a colon a field says what it is: a `process`, `processes`, a `server`, a
`colour`, or a `count` of processes. The names are part of the JSON of `flowpart explain`.
"""

SENTENCES = {
    "model.remote": "The request is served remotely, at a cost of 1, since {u:process} is on "
    "{first:server} and {v:process} on {second:server}. [section 2]",
    "model.unlearned": "A link between {u:process} and {v:process} would break the learning "
    "restriction, so the algorithm leaves their components apart and moves nothing. [section 2]",
    "model.move": "For reasons of its own, which flowpart does not know, the algorithm moves "
    "{who:processes} to {target:server}.",
    "model.path": "The algorithm offers path {number:,}, from the home of {first:process} to that "
    "of {last:process}. [section 4.1]",
    "rules.open_choice": "The algorithm moves {who:processes} to {target:server}, by a choice "
    "that the rules allow but that flowpart's own version would not make.",
    "rules.broken": "This step breaks the rules of {algorithm}, by failing the check {claim}, so "
    "from here on moves are only listed.",
    "variant.departs": "Here the variant departs from the paper, as its method {method}({given}) "
    "answers {answer}.",
    "flow.pull": "As {who:processes} is free and waits in the special {unit}, {host:process} "
    "pulls it into its own {unit}, which has {colour:colour}. [section 4.3.1, case 2]",
    "flow.collision": "As {u:process} is in a {unit} of {first:colour} and {v:process} in one of "
    "{second:colour}, they collide; this is path {number:,}, whose two ends, {who:processes}, "
    "become free and go to the special {unit}. [section 4.3.1, case 3]",
    "flow.recall": "After a collision, each free process that had been pulled out returns to the "
    "special {unit}: here {who:processes}. [section 4.3.1, case 3]",
    "flow.stop": "FLOW stops, since it has {free:,} free processes and its threshold is "
    "{threshold:,}. [section 4.3.1, case 3]",
    "two_eps.join": "The request joins the components of {u:process} and {v:process} into one of "
    "{size:count}. [section 6.2.3]",
    "two_eps.merge_at_home": "Both components had a piece of {colour:colour}, and these become "
    "one without a move, as both are in the coloured cluster on {colour:server}. [section 6.2.2]",
    "two_eps.merge_coloured": "Both components had a piece of {colour:colour}, so the piece with "
    "{who:processes} joins the other piece, which is at least as large. [section 6.2.2]",
    "two_eps.merge_special": "Both components had a special piece, so the piece with "
    "{who:processes} joins the other piece, which is at least as large. [section 6.2.2]",
    "two_eps.new_special": "The special piece was empty until now, so it needs a server; the "
    "paper leaves that choice open, and flowpart takes {server:server}, where {u:process} is. "
    "[section 6.2.1]",
    "two_eps.leave": "The piece of {colour:colour} now has {size:count}, {linked:,} linked; that "
    "share is below 1/2, so it leaves the coloured cluster and may from now on be evicted. "
    "[section 6.2.1]",
    "two_eps.rejoin": "The piece of {colour:colour} now has {size:count}, {linked:,} linked; that "
    "share is at least 3/4, so it rejoins the coloured cluster on {colour:server}. [section "
    "6.2.1]",
    "two_eps.hold": "The piece of {colour:colour} now has {size:count}, {linked:,} linked; that "
    "share is at least 1/2 but below 3/4, so it stays {where} the coloured cluster. [section "
    "6.2.1]",
    "two_eps.stop": "The component has {free:,} free processes and the threshold is "
    "{threshold:,}, so its FLOW stops, and {who:processes} become one large cluster, which "
    "flowpart puts where most of them are at that moment. [section 6.2.2]",
    "two_eps.absorb": "One of the two components is a large cluster, so it takes in the other: "
    "{who:processes}. [section 6.2.3]",
    "two_eps.merge_large": "Both components are large clusters, so the one with {who:processes} "
    "joins the other, which is at least as large. [section 6.2.3]",
    "two_eps.overload": "That would put {load:count} on {server:server}, above the load limit of "
    "{limit:,}, so clusters are evicted from it until it holds at most 2k = {settled:,}. [section "
    "6.3]",
    "two_eps.evict": "The cluster of {who:processes} is not a coloured cluster, so it may be "
    "evicted, and it goes from {source:server} to {target:server}, which has room. [section 6.3]",
    "one_eps.switch": "There are now {free:,} free processes and the threshold is {threshold:,}, "
    "so FLOW stops without making these last moves, and the algorithm switches to LEARN for good. "
    "[section 5.1]",
    "one_eps.catch_up": "Every process goes where LEARN would have put it after all requests so "
    "far, with each component on one server; that moves {who:processes}. [section 5.1, phase 2]",
    "merge.join": "The request joins the components of {u:process} and {v:process} into one of "
    "{size:count}, which has to be on one server.",
    "merge.in_place": "Both components are already on {server:server}, so neither has to move.",
    "merge.to_the_larger": "The component of {who:processes} is assigned to {server:server}, "
    "because the other component is there and is at least as large.",
    "merge.vote": "More than 3/4 of the joined component have their home on {home:server}, so all "
    "of it goes there instead: {who:processes}.",
    "merge.overflow": "That would put {load:count} on {server:server}, and at most {limit:,} are "
    "allowed.",
    "merge.settle": "Components are evicted from {server:server} until it holds at most "
    "{settled:count}.",
    "merge.evict": "The component of {who:processes} is evicted from {source:server} to "
    "{target:server}.",
    "learn.voting_ends": "This is the first time that a server overflows, so LEARN drops its Vote "
    "rule for the rest of the run.",
    "learn.repack": "LEARN repacks the large components, which are those of more than "
    "{small:count}, as they take too much of the room; the component of {who:processes} goes from "
    "{source:server} to {target:server}.",
    "repack.repack": "The smaller component does not fit beside the larger on {server:server}, so "
    "the algorithm finds another placement that splits no component; that moves {who:processes}.",
    "ppl.nearest_to_home": "Of all placements that split no component, it takes one with the "
    "fewest processes away from home, now {away:,} after {before:,}; that moves {who:processes}.",
    "phase.too_large": "Joined, the components of {u:process} and {v:process} would have "
    "{size:count}, more than k = {k:,}, so the phase ends: the algorithm forgets all components "
    "and starts afresh.",
    "phase.unpackable": "The components can no longer be packed onto the servers, so the phase "
    "ends: the algorithm forgets all components and starts afresh.",
    "phase.shed": "A phase has to start with at most k = {k:,} processes on each server, and that "
    "moves {who:processes}.",
    "crep.local": "Only a remote request joins components, and both {u:process} and {v:process} "
    "are on {server:server}, so theirs stay apart.",
    "crep.merge": "As {u:process} and {v:process} are on different servers, their components are "
    "joined, and the one of {who:processes} goes to the other, which is at least as large.",
    "crep.relocate": "As {u:process} and {v:process} are on different servers, their components "
    "are joined, and since the smaller does not fit beside the larger, both go to a server with "
    "room: {who:processes}.",
    "crep.dissolve": "Joined, the components of {u:process} and {v:process} would have "
    "{size:count}, more than k = {k:,}, so both are dissolved into single processes, which stay "
    "where they are.",
    "affinity.apart": "As {u:process} and {v:process} are on different servers, one of them may "
    "move to the other.",
    "affinity.stay": "Neither would gain enough by a move, so both stay.",
    "affinity.move": "The better move takes {who:processes} to {target:server}, whose processes "
    "it has lately talked to more than to those on its own.",
    "affinity.evict": "As {source:server} is full, the process that is least attached to it, "
    "{who:processes}, makes room and goes to the emptiest, {target:server}.",
    "affinity.weights": "The past requests of {process:process} weigh {there:.3g} towards "
    "{target:server} and {here:.3g} towards its own {source:server}, where this request weighs 1 "
    "and a weight halves every {half_life:,} requests.",
    "affinity.weights_when_full": "The past requests of {process:process} weigh {there:.3g} "
    "towards {target:server} and {here:.3g} towards its own {source:server}, where this request "
    "weighs 1 and a weight halves every {half_life:,} requests; {target:server} is full, so a "
    "move there must also make up for an eviction.",
    "affinity.price": "It has lately been cheapest to count {price:,} for a migration, so a move "
    "must gain more than {rest:,}.",
    "affinity.hold": "Never moving has lately been cheapest, so no gain is enough.",
    "affinity.over_budget": "A move would take the cost too far above that of never moving, so no "
    "gain is enough.",
}

# These take the place of sentences whose reasons a variant may have changed.
OF_A_VARIANT = {
    "two_eps.merge_coloured": "Both components had a piece of {colour:colour}, so the piece with "
    "{who:processes} joins the other piece. [section 6.2.2]",
    "two_eps.merge_special": "Both components had a special piece, so the piece with "
    "{who:processes} joins the other piece. [section 6.2.2]",
    "two_eps.merge_large": "Both components are large clusters, so the one with {who:processes} "
    "joins the other. [section 6.2.3]",
    "two_eps.new_special": "The special piece was empty until now, so it needs a server, and gets "
    "{server:server}. [section 6.2.1]",
    "two_eps.leave": "The piece of {colour:colour} now has {size:count}, {linked:,} linked, and so "
    "leaves the coloured cluster; it is put on {server:server}, and may from now on be evicted. "
    "[section 6.2.1]",
    "two_eps.rejoin": "The piece of {colour:colour} now has {size:count}, {linked:,} linked, and "
    "so rejoins the coloured cluster on {colour:server}. [section 6.2.1]",
    "two_eps.hold": "The piece of {colour:colour} now has {size:count}, {linked:,} linked, and so "
    "stays {where} the coloured cluster. [section 6.2.1]",
    "two_eps.stop": "The component has {free:,} free processes, so its FLOW stops, and "
    "{who:processes} become one large cluster on {server:server}. [section 6.2.2]",
    "two_eps.overload": "That would put {load:count} on {server:server}, above the load limit of "
    "{limit:,}, so its methods for evictions have to relieve it. [section 6.3]",
    "two_eps.evict": "The cluster of {who:processes} is not a coloured cluster, so it may be "
    "evicted, and it goes from {source:server} to {target:server}. [section 6.3]",
    "one_eps.switch": "There are now {free:,} free processes, so FLOW stops without making these "
    "last moves, and the algorithm switches to LEARN for good. [section 5.1]",
}

# The kinds of event that a reader of the player can jump to.
LANDMARKS = {
    "flow.collision": "collision",
    "one_eps.switch": "switch",
    **dict.fromkeys(("flow.stop", "two_eps.stop", "crep.dissolve"), "stop"),
    **dict.fromkeys(("phase.too_large", "phase.unpackable"), "stop"),
    **dict.fromkeys(("two_eps.evict", "merge.evict", "affinity.evict", "phase.shed"), "eviction"),
    **dict.fromkeys(("learn.repack", "repack.repack", "crep.relocate"), "eviction"),
}
