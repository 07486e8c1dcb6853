"""`python rent_or_buy.py PATIENCE MOVER CARE` speaks the protocol. The class needs no protocol."""

import json
import sys
from collections import Counter


class RentOrBuy:
    """Moves the `mover`, u or v, at a pair's `patience`-th remote request.

    `care` is "careful", "careless" for never looking at loads, or "forgetful" for not counting a
    process that comes back to where it has been.
    """

    def __init__(self, home, limit, patience, mover, care):
        self.server_of, self.loads, self.limit = list(home), Counter(home), limit
        self.patience, self.mover, self.care = patience, mover, care
        self.paid, self.visited, self.cost = Counter(), set(), 0

    def serve(self, u, v):
        answer = self.decide(u, v)
        self.cost += len(answer) + (self.server_of[u] != self.server_of[v])
        return answer

    def decide(self, u, v):
        u, v = (u, v) if self.mover == "u" else (v, u)
        source, target, pair = self.server_of[u], self.server_of[v], frozenset((u, v))
        self.paid[pair] += source != target
        if source == target or self.paid[pair] < self.patience:
            return {}
        if self.care != "careless" and self.loads[target] >= self.limit:
            return {}
        del self.paid[pair]
        self.server_of[u] = target
        self.loads[source] -= 1
        self.loads[target] += self.care != "forgetful" or (u, target) not in self.visited
        self.visited.add((u, target))
        return {"moves": [[u, target]]}


if __name__ == "__main__":
    for message in map(json.loads, sys.stdin):
        if message["type"] == "init":
            limit = message["load_limit"]
            subject = RentOrBuy(message["home"], limit, int(sys.argv[1]), *sys.argv[2:])
            print('{"type":"ready"}', flush=True)
        else:
            print(json.dumps({"type": "step"} | subject.serve(*message["pair"])), flush=True)
    print("my own count is", subject.cost, file=sys.stderr)
