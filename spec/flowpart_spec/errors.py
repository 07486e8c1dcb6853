"""What a caller can do wrong. A failed claim is a `Violation` instead, and is not defined here."""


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
