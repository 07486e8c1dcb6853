"""The baseline that keeps components together without augmentation."""

from flowpart_spec.algorithms.collocation import CollocationMonitor, CollocationRules
from flowpart_spec.description import NO_AUGMENTATION, Description, Model

DESCRIPTION = Description(
    name="repack",
    model=Model.PACKABLE,
    augmentation=NO_AUGMENTATION,
    rules=CollocationRules,
    monitor=CollocationMonitor,
    max_processes=512,
)
