"""HOW: the algorithms of *Tight Bounds for Online Balanced Partitioning in the Generalized
Learning Model*, with the paper's claims attached as contracts.

Owns the implementation and the commands. May not know of the fuzzer, except in `cli`. The names
exported here and from `flowpart.workloads` are public; docs/library.md describes them.
"""

from flowpart._core.algorithm import Algorithm
from flowpart._core.factory import build, create, create_flow
from flowpart._core.single_flow import SingleFlow
from flowpart.experiments.library import Result, load_trace, run
from flowpart.files.trace import Trace
from flowpart_spec import Instance, Path, RecordError, Setup, Step, Summary, Violation, verify
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.errors import (
    ComponentTooLargeError,
    FlowStoppedError,
    InputError,
    RefusedRequestError,
    RestrictionError,
    SolverGaveUpError,
    UnknownProcessError,
    UnpackableError,
)

__all__ = [
    "ALGORITHMS",
    "Algorithm",
    "ComponentTooLargeError",
    "FlowStoppedError",
    "InputError",
    "Instance",
    "Path",
    "RecordError",
    "RefusedRequestError",
    "RestrictionError",
    "Result",
    "Setup",
    "SingleFlow",
    "SolverGaveUpError",
    "Step",
    "Summary",
    "Trace",
    "UnknownProcessError",
    "UnpackableError",
    "Violation",
    "build",
    "create",
    "create_flow",
    "load_trace",
    "run",
    "verify",
]
