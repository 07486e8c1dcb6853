"""Theorem 1.2: a special component keeps displacing some colour, whose components then double.

It follows section 3.2 with the repairs in proofs_notes/errata.md: the special component's middle
link is asked first and counts towards R, and the last merges are followed by a gathering phase.
It exists for every k ≥ 10, as proofs_notes/colors.md shows: `eps_k` is E = max(1, ⌊εk⌋) there.
"""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from flowpart_fuzz.adversaries.chain import Chain
from flowpart_fuzz.adversaries.duel import Attack, Duel
from flowpart_spec.checking.witness import replay_schedule
from flowpart_spec.claims import lower
from flowpart_spec.components import Components
from flowpart_spec.errors import InputError
from flowpart_spec.exact import ceil_log2, floor_log2
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Move, Process, Server
from flowpart_spec.violation import require

Component = list[Process]
PAPER_EPSILON = Fraction(1, 10)
PROVED_EPSILON = Fraction(1, 11)
_LEAST_K = 10
# Beyond this many times kℓ·log k split requests, the theorem's ratio is already reached.
_PATIENCE = 4


def default_epsilon(k: int, augmentation: Fraction | None = None) -> Fraction:
    """The largest ε ≤ 1/11 for which εk is a power of two, unless a user's algorithm needs more."""
    usual = Fraction(1 << max(1, floor_log2(max(1, k // 11))), max(k, 1))
    return min(PAPER_EPSILON, max(usual, (augmentation or 1) - Fraction(1)))


def check(setup: Setup) -> None:
    k, epsilon = setup.instance.k, setup.epsilon
    room = setup.load_limit - k
    if room > max(1, int(epsilon * k)):
        mine = setup.augmentation and "an augmentation of at most 1+ε, where ε ≤ 1/10"
        raise InputError(
            f"the colors adversary needs an algorithm with augmentation 1+ε, and {setup.algorithm} "
            f"has room for {room} more than k where ε = {epsilon}; "
            f"try {mine or '--algorithm one-eps or learn'}"
        )
    if k < _LEAST_K:
        raise InputError(f"the colors adversary needs k ≥ {_LEAST_K}, as Theorem 1.2 does")
    if epsilon > PAPER_EPSILON:
        raise InputError(
            f"the colors adversary needs ε ≤ 1/10, but ε = {epsilon}; "
            f"for k = {k}, try --epsilon {default_epsilon(k)}"
        )


@dataclass
class _Colour:
    home: Server
    regular: list[Component]
    extra: Component = field(default_factory=list)
    rank: int = 0


class _Game:
    def __init__(self, duel: Duel) -> None:
        self.duel, instance = duel, duel.setup.instance
        self.eps_k = eps_k = max(1, int(duel.setup.epsilon * instance.k))
        self.top_rank = max(1, floor_log2(eps_k))
        self.spread = eps_k  # how many processes off its main server make a colour spread out
        residents = instance.residents()
        self.special = Chain(duel, residents[0][: 3 * eps_k], residents[1][: 3 * eps_k])
        # In `relocation` a later server may have to make up two remainders from its padding.
        more = max(eps_k, 2 * (3 * eps_k % (1 << self.top_rank)))
        self.padding: list[Component] = []
        self.colours: list[_Colour] = []
        for server, own in zip(instance.each_server(), residents, strict=True):
            special, padding = (3 * eps_k, eps_k) if server < 2 else (0, more)
            self.padding.append(list(own[-padding:]))
            self.colours.append(_Colour(server, [[p] for p in own[special:-padding]]))
        self.patience = _PATIENCE * instance.processes * ceil_log2(instance.k)
        self._components = Components(instance)
        self._suspects: dict[Process, None] = {}  # every split coloured component has one here

    def server_of(self, component: Component) -> Server:
        return self.duel.replay.placement[component[0]]

    def ask_special(self, link: int) -> None:
        self._suspects.update(dict.fromkeys(self.special.ask(link)))

    def ask(self, u: Process, v: Process) -> None:
        self._components.join(u, v)
        moved = self.duel.ask(u, v)
        self.special.notice(moved)
        self._suspects.update(dict.fromkeys((u, *moved)))

    def open(self) -> None:
        middle = self.special.middle
        for link in sorted(range(len(self.special.members) - 1), key=lambda i: i != middle):
            self.ask_special(link)

    def gather(self) -> bool:
        """The first phase of an iteration. False if the subject will not give in."""
        while self.patience:
            if (link := self.special.lowest_split()) is not None:
                self.ask_special(link)
            elif pair := self._split_pair():
                self.ask(*pair)
            else:
                return True
            self.patience -= 1
        return False

    def _split_pair(self) -> tuple[Process, Process] | None:
        whole: set[Process] = set()
        while self._suspects:
            u, _ = self._suspects.popitem()
            if (leader := self._components.leader[u]) not in whole:
                for v in self._components.members(u):
                    if self.duel.apart(u, v):
                        return u, v
                whole.add(leader)
        return None

    def off_main(self, colour: _Colour) -> int:
        census: Counter[Server] = Counter()
        for component in filter(None, (*colour.regular, colour.extra)):
            census[self.server_of(component)] += len(component)
        return census.total() - max(census.values())

    def spread_out_colour(self) -> _Colour:
        """A spread-out colour of the lowest rank.

        Above ε = 1/11 there may be none until `spread` is halved.
        """
        by_rank = sorted(self.colours, key=lambda colour: colour.rank)
        found = next(([c.home] for c in by_rank if self.off_main(c) >= self.spread), [])
        eps_k, half = self.eps_k, (self.eps_k + 1) // 2
        if not found and self.spread > half and eps_k > PROVED_EPSILON * self.duel.setup.instance.k:
            self.spread = half
            return self.spread_out_colour()
        require(lower.some_colour_is_spread_out, found)
        return self.colours[found[0]]

    @property
    def per_iteration(self) -> int:
        """What an iteration below the top rank is sure to cost."""
        return 1 << floor_log2(self.spread)

    def double(self, colour: _Colour) -> None:
        """The second phase: merge along a matching with the most pairs across servers."""
        census = Counter(map(self.server_of, colour.regular))
        # With the fullest server first, pairing each with the one half the list further on
        # crosses min(⌊N/2⌋, N − fullest) times, and no matching does better.
        order = sorted(
            colour.regular, key=lambda c: (-census[self.server_of(c)], self.server_of(c))
        )
        half = len(order) // 2
        pairs = list(zip(order[:half], order[len(order) - half :], strict=True))
        if colour.rank < self.top_rank:
            crossing = sum(self.server_of(a) != self.server_of(b) for a, b in pairs)
            require(lower.matching_crosses_servers, crossing, 1 << colour.rank, self.per_iteration)
        for a, b in pairs:
            self.ask(a[0], b[0])
        if len(order) % 2:
            if colour.extra:
                self.ask(colour.extra[0], order[half][0])
            colour.extra += order[half]
        colour.regular = [a + b for a, b in pairs]
        colour.rank += 1

    def relocation(self) -> list[Move]:
        """Case 2 of Lemma 3.2: the special component trades places with components of one colour.

        Padding makes up for what whole components leave over. No component is split, so this
        placement also witnesses the learning restriction.
        """
        host = min(self.colours, key=lambda colour: colour.rank)
        spare, padding = iter(host.regular), iter(self.padding[host.home])
        whole, rest = divmod(3 * self.eps_k, 1 << host.rank)
        moves = [(process, host.home) for process in self.special.members]
        for server in map(Server, {0, 1} - {host.home}):
            moves += [(process, server) for _ in range(whole) for process in next(spare)]
            moves += [(next(padding), server) for _ in range(rest)]
        return moves


def play(duel: Duel) -> Attack:
    game = _Game(duel)
    game.open()
    iterations = 0
    while (gathered := game.gather()) and any(c.rank < game.top_rank for c in game.colours):
        game.double(game.spread_out_colour())
        iterations += 1

    home, eps_k, split = duel.setup.instance.home, game.eps_k, game.special.split_requests
    relocation = [(p, server) for p, server in game.relocation() if home[p] != server]
    moves, cost = min(
        game.special.best_cut(game.padding), (relocation, len(relocation)), key=lambda s: s[1]
    )
    forced = game.per_iteration * len(game.colours) * game.top_rank
    # The relocation splits no component, so it counts in the standard learning model too.
    perfect = replay_schedule(duel.setup.instance, duel.requests, {1: relocation})
    require(lower.witness_has_its_cost, perfect.cost, len(relocation))
    details = {"forced": forced, "split_requests": split, "iterations": iterations}
    result = duel.finish({1: moves}, cost, not gathered, **details, perfect_cost=perfect.cost)
    require(lower.static_solution_is_cheap, result.offline_cost, split, eps_k)
    if gathered:
        require(lower.online_pays_for_every_rank, result.summary.cost, split, forced)
    require(lower.colours_force_the_ratio, result.summary.cost, result.offline_cost, forced, eps_k)
    return result
