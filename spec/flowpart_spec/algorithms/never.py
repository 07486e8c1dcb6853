"""The baseline that never migrates."""

from flowpart_spec.checking.monitor import Monitor
from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import serving
from flowpart_spec.description import Description
from flowpart_spec.problem import Process, Step
from flowpart_spec.terms import NO_AUGMENTATION, Model
from flowpart_spec.violation import require


class NeverRules(Rules):
    """The rules of `never`, which allow no move."""

    def judge(self, u: Process, v: Process, step: Step) -> None:
        require(serving.moves_have_a_cause, list(self.replay.moved_from))


DESCRIPTION = Description(
    name="never",
    model=Model.WITHIN_K,
    needs_its_model=False,
    augmentation=NO_AUGMENTATION,
    rules=NeverRules,
    monitor=Monitor,
    open_at_paper="",
)
