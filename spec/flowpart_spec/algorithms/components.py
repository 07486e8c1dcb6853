"""The baseline that keeps components together with augmentation 2 + ε."""

from flowpart_spec.algorithms.collocation import CollocationMonitor, CollocationRules
from flowpart_spec.description import TWO_PLUS_EPSILON, Description, Model

DESCRIPTION = Description(
    name="components",
    model=Model.WITHIN_K,
    augmentation=TWO_PLUS_EPSILON,
    rules=CollocationRules,
    monitor=CollocationMonitor,
)
