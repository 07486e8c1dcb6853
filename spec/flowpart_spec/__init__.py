"""WHAT must hold: the problem, the paper's claims as predicates, and checkers that use them.

Owns the problem (`problem`, `terms`, `parameters`), what is said of each algorithm (`description`),
the `judge`, and the parts in its folders. May not know the implementation or the fuzzer. Only the
names exported here are public.
"""

# These two fill the registers of algorithms and of claims.
from flowpart_spec import algorithms as _algorithms  # noqa: F401
from flowpart_spec import claims as _claims  # noqa: F401
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.judge import Judge
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Path, Process, Server, Step, Subject, Summary, Time
from flowpart_spec.verifying import verify
from flowpart_spec.violation import Violation

__all__ = [
    "InputError",
    "Instance",
    "Judge",
    "Path",
    "Process",
    "RecordError",
    "Server",
    "Setup",
    "Step",
    "Subject",
    "Summary",
    "Time",
    "Violation",
    "verify",
]
