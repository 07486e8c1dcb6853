"""The public names of `flowpart`, which the package loads when the first is asked for."""

from flowpart._core.algorithm import Algorithm
from flowpart._core.factory import build, create, create_flow
from flowpart._core.single_flow import SingleFlow
from flowpart.experiments.library import Result, load_trace, run
from flowpart.files.traces.trace import Trace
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
