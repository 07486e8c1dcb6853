"""What FLOW does, in words. A `unit` is a cluster if there is one FLOW, and otherwise a piece."""

from flowpart_spec.events import rule

PULL = rule(
    "flow.pull",
    "section 4.3.1, case 2",
    "As {who:processes} is free and waits in the special {unit}, {host:process} pulls it into its "
    "own {unit}, which has {colour:colour}.",
)
COLLISION = rule(
    "flow.collision",
    "section 4.3.1, case 3",
    "As {u:process} is in a {unit} of {first:colour} and {v:process} in one of {second:colour}, "
    "they collide; this is path {number:,}, whose two ends, {who:processes}, become free and go to "
    "the special {unit}.",
    "collision",
)
RECALL = rule(
    "flow.recall",
    "section 4.3.1, case 3",
    "After a collision, each free process that had been pulled out returns to the special {unit}: "
    "here {who:processes}.",
)
STOP = rule(
    "flow.stop",
    "section 4.3.1, case 3",
    "FLOW stops, since it has {free:,} free processes and its threshold is {threshold:,}.",
    "stop",
)
