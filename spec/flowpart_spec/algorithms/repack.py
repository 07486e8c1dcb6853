"""The baseline that keeps components together without augmentation."""

from flowpart_spec.algorithms.collocation import CollocationMonitor, CollocationRules
from flowpart_spec.description import Description
from flowpart_spec.terms import NO_AUGMENTATION, Model

DESCRIPTION = Description(
    name="repack",
    model=Model.PACKABLE,
    augmentation=NO_AUGMENTATION,
    rules=CollocationRules,
    monitor=CollocationMonitor,
    max_processes=512,
)
