"""A user's own algorithm: it gets any sequence, and owes only the claims of the model."""

from flowpart_spec.checking.monitor import Monitor
from flowpart_spec.checking.rules import Rules
from flowpart_spec.description import Description, Model

# `describe_own` gives it a name and an augmentation.
DESCRIPTION = Description(
    name="", model=Model.GENERAL, augmentation=None, rules=Rules, monitor=Monitor
)
