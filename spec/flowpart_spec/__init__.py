"""WHAT must hold: the problem, the paper's claims as predicates, and checkers that use them.

The names exported here are public. The modules behind them are written to be read beside the
paper, and may be rearranged.
"""

from flowpart_spec import claims as _claims  # noqa: F401  (fills the register of claims)
from flowpart_spec.checking.judge import Judge
from flowpart_spec.checking.verification import verify
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import RecordError
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Path, Process, Server, Step, Subject, Summary, Time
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
