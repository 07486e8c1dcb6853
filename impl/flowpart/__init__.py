"""HOW: the algorithms of *Tight Bounds for Online Balanced Partitioning in the Generalized
Learning Model*, with the paper's claims attached as contracts.

Owns the implementation and the commands. The names
exported here and from `flowpart.workloads` are public; docs/library.md describes them.
"""

# The names are loaded on demand, so that the command can answer Ctrl-C from its first moment.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowpart._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module
        from importlib.util import find_spec

        if name.isidentifier() and not find_spec(f"{__name__}.{name}"):
            public = import_module(f"{__name__}._public")
            globals().update({n: getattr(public, n) for n in ("__all__", *public.__all__)})
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
