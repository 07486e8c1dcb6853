"""The words of the player that a newcomer cannot know, and the buttons that jump to them."""

from collections.abc import Collection
from html import escape

# What a reader can jump to, with its key and its meaning.
_LANDMARKS = {
    "move": ("m", "At least one process migrates to another server."),
    "collision": (
        "c",
        "Two processes talk that the algorithm keeps with different homes. That proves that every "
        "solution pays 1 more, and it makes two processes free.",
    ),
    "stop": (
        "s",
        "The algorithm gives up on the grouping that it was building. In the paper's algorithms, "
        "too many processes have become free. In the others, the processes that talk no longer "
        "fit together.",
    ),
    "eviction": ("e", "Processes have to move because a server is too full."),
    "switch": (
        "w",
        "one-eps ends its first procedure, FLOW. From then on it uses LEARN, which keeps each "
        "component on one server.",
    ),
}
_ALWAYS = {
    "colour": "The home of a process, that is, the server on which it starts.",
    "component": "A group of processes that have talked, directly or through others.",
    "load": "The number of processes on a server.",
}
_OF_FLOW = {
    "FLOW": "The paper's basic procedure, which frees processes and collects paths.",
    "linked, free": "A linked process is kept with its own colour, and a free one may be moved "
    "away from it. Every process starts out linked.",
    "cluster, piece": "A cluster is a set of processes that are kept on one server. A piece is the "
    "part of a cluster that belongs to one component.",
    "coloured, special": "A coloured cluster or piece belongs to one colour. In a special one, "
    "free processes wait after a collision.",
    "singleton, large": "A singleton cluster is a single piece, which is tied to no "
    "server. A large cluster is a whole component, which stays together after a stop.",
    "Q": "A route from a server to a process, in the graph below. At a collision, the Q of the two "
    "processes are joined into a path, on which every solution pays at least 1.",
}


def jumps(landmarks: Collection[str]) -> str:
    """A pair of buttons for each kind of landmark that a run has."""
    return "".join(
        f'<span class="jump" title="{escape(meaning)}">'
        f'<button data-previous="{kind}" data-key="Shift+{key}" aria-label="Previous {kind}">◀'
        f'</button><button data-next="{kind}" data-key="{key}" aria-label="Next {kind}">'
        f"{kind} ▶</button></span>"
        for kind, (key, meaning) in _LANDMARKS.items()
        if kind in landmarks
    )


def glossary(landmarks: Collection[str], has_flow: bool) -> str:
    """The entries for those words that a run's player uses."""
    entries = {
        f"{kind} (key {key.upper()})": meaning
        for kind, (key, meaning) in _LANDMARKS.items()
        if kind in landmarks
    }
    entries |= _ALWAYS | (_OF_FLOW if has_flow else {})
    return "".join(
        f"<dt>{word}</dt><dd>{escape(meaning)}</dd>" for word, meaning in entries.items()
    )
