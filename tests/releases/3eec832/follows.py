class Follows:
    def __init__(self, setup):
        self.at, self.limit = list(setup.instance.home), setup.load_limit

    def serve(self, u, v):
        if self.at.count(self.at[v]) == self.limit:
            return {}
        self.at[u] = self.at[v]
        return {"moves": [(u, self.at[v])]}
