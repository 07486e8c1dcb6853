"""Testing a Python implementation in your own pytest suite: `pytest examples`."""

from collections import defaultdict

from flowpart_fuzz import machine_for


class MoveToThePartner:
    """Moves u to v's server whenever there is room. Replace it with your own class."""

    def __init__(self, setup):
        self.server_of = list(setup.instance.home)
        self.limit = setup.load_limit
        self.loads = defaultdict(int)
        for server in self.server_of:
            self.loads[server] += 1

    def serve(self, u, v):
        source, target = self.server_of[u], self.server_of[v]
        if source == target or self.loads[target] == self.limit:
            return {}
        self.server_of[u] = target
        self.loads[source] -= 1
        self.loads[target] += 1
        return {"moves": [[u, target]]}


# Without an augmentation it would be held to the rules of the paper's two-eps.
TestMoveToThePartner = machine_for(MoveToThePartner, augmentation="3/2").TestCase
