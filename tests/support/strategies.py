"""Hypothesis strategies that several test modules draw from."""

from hypothesis import strategies as st

from flowpart import Instance


@st.composite
def tiny(draw, most_requests=7):
    """Not necessarily learning-restricted, and with servers that may start partly empty."""
    k, servers = draw(st.sampled_from([(2, 2), (3, 2), (2, 3), (4, 2), (1, 3)]))
    home = [s for s in range(servers) for _ in range(k - draw(st.sampled_from([0, 0, 0, 1])))] or [
        0
    ]
    process = st.integers(0, len(home) - 1)
    requests = draw(st.lists(st.tuples(process, process), min_size=2, max_size=most_requests))
    return Instance(k, servers, home), requests
