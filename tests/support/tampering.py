"""For each postcondition, a change to a running algorithm's state that breaks it."""

# k = 20: a path from 0 to 20. Then 20 is a guest of 1, and 0 is left in the special piece.
OPENING = [(0, 20), (20, 1)]
NOBODY = 99


def piece(algorithm):
    return algorithm.membership.piece_of[1]


def pulled_by(links):
    """Replaces the hosts and requests from which Q is built."""

    def tamper(algorithm):
        piece(algorithm).flow._pulled_by = links

    return tamper


def flow_cost(cost):
    return lambda algorithm: setattr(piece(algorithm).flow, "cost", cost)


def through_the_special_piece(algorithm):
    """Q(20) becomes the first half of the path: it runs through 0, which is in another piece."""
    pulled_by({20: (0, 1)})(algorithm)


def along_the_path(algorithm):
    """The same Q, with 0 linked again and in the piece, so that only property iv is lost."""
    through_the_special_piece(algorithm)
    piece(algorithm).members.add(0)
    piece(algorithm).flow.pieces.pop(None).members.clear()
    algorithm.membership.free.remove(0)


def relinked(algorithm):
    """0 is no longer free, though F keeps its size and no piece shows it."""
    piece(algorithm).flow.pieces.pop(None).members.clear()
    algorithm.membership.free ^= {0, NOBODY}


def strangers(algorithm):
    piece(algorithm).members.add(45)


def overload(algorithm):
    algorithm._placement.server_of[:46] = [0] * 46


def needless_move(algorithm):
    """The next step also sends a bystander away, and no budget rises to pay for that."""
    algorithm._placement.overloaded.add(0)
    algorithm._scheduler.rebalance = lambda _: algorithm._placement.move([59], 0) or 0


def inflated_cluster(algorithm):
    """The coloured cluster of 20 is above 2k once k is taken to be 9."""
    object.__setattr__(algorithm.setup.instance, "k", 9)


ON_A_PROCEDURE = {
    "q_connects_server_to_process": pulled_by({}),
    "q_stays_in_its_cluster": through_the_special_piece,
    "q_has_one_linked_process": lambda a: a.membership.free.add(1),
    "q_avoids_the_paths": along_the_path,
    "linked_keeps_its_colour": strangers,
    "free_never_relinks": relinked,
    "two_free_per_path": lambda a: a.membership.free.add(NOBODY),
    "flow_cost_within_square": flow_cost(4),
    # The two bounds differ only from |F| = 4 on, which `opened` arranges.
    "flow_cost_within_half_square": flow_cost(12),
}
ON_TWO_EPS = ON_A_PROCEDURE | {
    "coloured_cluster_within_2k": inflated_cluster,
    "piece_obeys_hysteresis": lambda a: setattr(
        a.membership.piece_of[50], "in_coloured_cluster", False
    ),
    "load_within_limit": overload,
    "potential_pays_for_the_step": needless_move,
}


def show_the_checks(algorithm, *steps):
    """Have the checks see these steps in turn, in the place of the algorithm's own."""
    take, due = algorithm._checks.take, list(steps)
    algorithm._change = lambda u, v, time: None
    algorithm._checks.take = lambda u, v, time, _: take(u, v, time, due.pop(0))
