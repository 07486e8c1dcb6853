"""What a caller or a subject can do wrong. A failed claim is a `Violation`, defined elsewhere."""


class InputError(ValueError):
    """The caller's input is unusable. The message names the cause and the place."""


class RefusedRequestError(InputError):
    """A request was not served. The algorithm is exactly as it was before the call."""


class UnknownProcessError(RefusedRequestError):
    """The request names something that is not a process of the instance."""


class RestrictionError(RefusedRequestError):
    """The request is proved to break the learning restriction."""


class ComponentTooLargeError(RestrictionError):
    """The request would make a component of more than k processes."""


class UnpackableError(RestrictionError):
    """After the request, the components would not fit on the servers."""


class SolverGaveUpError(RefusedRequestError):
    """The solver reached its work limit with neither a packing nor a proof that there is none."""


class FlowStoppedError(RefusedRequestError):
    """FLOW has terminated and takes no more requests."""


class SolverError(RuntimeError):
    """HiGHS reported an error, which says nothing of the problem that it was given."""


class SubjectError(Exception):
    """A subject gave no usable answer. `kind` is one word for how."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(kind, message)
        self.kind = kind

    def __str__(self) -> str:
        return str(self.args[1])


class MethodError(SubjectError):
    """A method of a variant has raised an error, or has given an impossible answer."""


def kind_of(value: object) -> str:
    """What a value is, for a message that says what was expected instead."""
    if isinstance(value, type):
        return f"the class {value.__name__}"
    return "None" if value is None else f"a value of type {type(value).__name__}"


def expect(value: object, kind: type, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"expected {wanted}, not {kind_of(value)}")
