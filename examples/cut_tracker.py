"""A randomized algorithm for the chain of Theorem 1.1, on which no deterministic one beats Ω(√k).

    flowpart attack --adversary needle --oblivious -k 64 \
        --algorithm examples/cut_tracker.py:CutTracker --augmentation 3/2

It knows the chain beforehand, so it is no algorithm for the general problem. It serves any other
request where its processes are. proofs_notes/randomized.md explains it, and bounds its cost.

The chain is split at one link, the *cut*. Each link is a leaf of a binary tree, whose root proposes
a link that has seldom been requested. When the cut is requested, it takes a step towards that link.
"""

from dataclasses import dataclass
from itertools import pairwise
from random import Random

from flowpart import Setup, Step

NO_MOVE = Step()


@dataclass(slots=True)
class Node:
    """An inner node. It proposes the leaf of its right child if `counter` is above `threshold`."""

    counter: int
    threshold: int
    proposal: int


class Tree:
    """The tree of one run, with 2^`height` leaves. Its root proposes the leaf `start` at first."""

    def __init__(self, height: int, start: int, random: Random) -> None:
        self.proposal = start
        self._patience = -(-height // 4)  # μ: a counter's range, for each leaf below its node
        # The nodes of each level, from the parents of the leaves up to the root.
        self._levels = [
            [self._node(level, index, random) for index in range(1 << height - level)]
            for level in range(1, height + 1)
        ]

    def _node(self, level: int, index: int, random: Random) -> Node:
        """A new node, which proposes the nearest of its leaves to the start."""
        first, leaves, top = index << level, 1 << level, self._patience << level
        nearest = min(max(self.proposal, first), first + leaves - 1)
        is_right = nearest >= first + leaves // 2
        return Node(top if is_right else 0, random.randrange(top), nearest)

    def charge(self, leaf: int) -> None:
        """Turn each node above a leaf away from it, by what the child on that side has paid."""
        bill, below = 1, None
        for level, nodes in enumerate(self._levels, 1):
            index = leaf >> level
            node, is_from_the_right = nodes[index], leaf >> level - 1 & 1
            if is_from_the_right:
                node.counter = max(node.counter - bill, 0)
            else:
                node.counter = min(node.counter + bill, self._patience << level)
            child = 2 * index + (node.counter > node.threshold)
            proposal = below[child].proposal if below else child
            # A node pays for moving its proposal, and for a request of the leaf that it proposes.
            bill = abs(proposal - node.proposal) + (proposal == leaf)
            node.proposal, below = proposal, nodes
            if not bill:
                return
        self.proposal = proposal


class CutTracker:
    """The algorithm. Link i joins the members i and i + 1 of the chain."""

    def __init__(self, setup: Setup) -> None:
        k, random = setup.instance.k, Random(setup.seed)
        first, second, *_ = *setup.instance.residents(), []
        left = first[: k // 2]
        self.chain = left + second[: k - k // 2]
        self.cut: int | None = len(left) - 1  # None once the chain is on one server
        links = enumerate(pairwise(self.chain))
        self._link_of = {frozenset[int](pair): link for link, pair in links}
        self._budget = k // 2  # what it may still pay before it gives up
        height = max(2, (2 * k - 1).bit_length())
        # The chain lies at a random place among the leaves, so that two neighbours are seldom far
        # apart in the tree.
        start = (1 << height - 2) + self.shift(random, 1 << height - 1)
        self._tree, self._first_leaf = Tree(height, start, random), start - self.cut

    def shift(self, random: Random, places: int) -> int:
        return random.randrange(places)

    def serve(self, u: int, v: int) -> Step:
        link = self._link_of.get(frozenset((u, v)))
        if link is None or self.cut is None:
            return NO_MOVE
        if not self._budget:
            return self._gather(self.cut)
        self._tree.charge(self._first_leaf + link)
        if link != self.cut:
            return NO_MOVE
        self._budget -= 1
        proposal = self._tree.proposal - self._first_leaf
        if proposal == link:
            return NO_MOVE  # and so it pays for a remote request
        self.cut += 1 if proposal > link else -1
        return Step([(self.chain[link + 1], 0) if proposal > link else (self.chain[link], 1)])

    def _gather(self, cut: int) -> Step:
        """Move the smaller part of the chain to the larger, after which all links are free."""
        left, right, self.cut = self.chain[: cut + 1], self.chain[cut + 1 :], None
        # If k is odd, the right half has one process too many for server 0.
        to_the_right = len(left) <= len(right) or len(self.chain) % 2
        return Step([(p, 1) for p in left] if to_the_right else [(p, 0) for p in right])
