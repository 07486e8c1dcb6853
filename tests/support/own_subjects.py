"""Classes for `--algorithm tests.support.own_subjects:NAME`, sound and broken."""

import os
import random
import time
from collections import Counter
from pathlib import Path

from flowpart import Step
from tests.support.rent_or_buy import RentOrBuy


class BreaksEven:
    """Moves u once its pair has paid what a migration costs, and writes down its own count."""

    def __init__(self, setup):
        self.setup, self.server_of = setup, list(setup.instance.home)
        self.paid, self.cost = Counter(), 0

    def serve(self, u, v):
        target, price = self.server_of[v], self.setup.migration_cost
        self.paid[u, v] += (is_remote := self.server_of[u] != target)
        has_room = self.server_of.count(target) < self.setup.load_limit
        moves = [(u, target)] if is_remote and has_room and self.paid[u, v] >= price else []
        if moves:
            self.server_of[u], self.paid[u, v] = target, 0
        self.cost += price if moves else is_remote
        Path(f"count-{price}").write_text(str(self.cost))
        return {"moves": moves}


class Patient(RentOrBuy):
    care = "careful"

    def __init__(self, setup):
        super().__init__(setup.instance.home, setup.load_limit, 2, "u", self.care)


class Overloads(Patient):
    care = "careless"


class Moody(Patient):
    def __init__(self, setup):
        super().__init__(setup)
        self.random = random.Random(setup.seed)

    def serve(self, u, v):
        self.patience = self.random.randint(1, 3)
        return super().serve(u, v)


class Crashes(Patient):
    def serve(self, u, v):
        return self.fail() if self.server_of[u] != self.server_of[v] else {}

    def fail(self):
        return 1 / 0


class Hangs(Crashes):
    def fail(self):
        with open("hanging", "w") as file:
            file.write(str(os.getpid()))
        time.sleep(600)


class AnswersNone(Crashes):
    def fail(self):
        return None


class CrashesAtSeed2(Patient):
    def __init__(self, setup):
        super().__init__(setup)
        assert setup.seed != 2


class Talks(Patient):
    def __init__(self, setup):
        super().__init__(setup)
        print("I am", setup.algorithm, setup.augmentation, setup.load_limit, setup.seed, "\x1b[2J")


class TrustsTheRestriction(Patient):
    """Keeps a component's members in a table of k entries."""

    def __init__(self, setup):
        super().__init__(setup)
        self.k, self.component = setup.instance.k, [{p} for p in range(len(self.server_of))]

    def serve(self, u, v):
        if v not in self.component[u]:
            joined = self.component[u] | self.component[v]
            assert len(joined) <= self.k
            for process in joined:
                self.component[process] = joined
        return super().serve(u, v)


class Misspells(Patient):
    def serve(self, u, v):
        return {"move": super().serve(u, v).get("moves", [])}


class WithoutSetup:
    def __init__(self):
        pass


class Learn(Patient):
    pass


class JumpsOnce:
    """Goes to a given placement at the first request, and never moves again."""

    def __init__(self, setup, on_first_server):
        self.moves = tuple(
            (p, int(p not in on_first_server)) for p in range(setup.instance.processes)
        )

    def serve(self, u, v):
        moves, self.moves = self.moves, ()
        return Step(moves)
