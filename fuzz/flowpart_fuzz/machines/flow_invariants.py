"""The invariants of FLOW, on a state machine.

Q(p), F and the update cost are inside an implementation, so these hold of ours alone. The judge
holds any other subject to the paths that follow from them.
"""

from functools import partial
from typing import cast

from hypothesis.stateful import invariant

from flowpart_fuzz.harness.session import Session
from flowpart_fuzz.machines.base import BaseMachine
from flowpart_spec.algorithms.flow import contracts
from flowpart_spec.algorithms.flow.contracts import Clustering
from flowpart_spec.algorithms.flow.views import ClusteringView, all_pieces
from flowpart_spec.checking.audit import Audit, Cases, Check
from flowpart_spec.problem import Time


class FlowInvariants(BaseMachine):
    """A state machine that checks FLOW's invariants after each rule."""

    _now: Clustering | None = None

    def _cases(self, check: Check[Clustering], session: Session) -> Cases:
        if session.view is None:
            return ()
        now = self._now
        if now is None or now.events.time < len(session.requests):
            audit = now.audit if now else Audit(session.view, session.judge.rules)
            done = audit.paths.events.time
            for time, pair in enumerate(session.requests[done:], done + 1):
                audit.paths.note(Time(time), *pair)
            for path in session.paths[len(audit.paths.ends) :]:
                audit.paths.add(path)
            membership = cast("ClusteringView", session.view).membership
            now = self._now = Clustering(audit, membership, all_pieces(membership))
        return check.cases(now)

    def _holds(self, check: Check[Clustering]) -> None:
        self.require(check.claim, partial(self._cases, check))

    @invariant()
    def property_i(self) -> None:
        """Invariant 4.2 i: Q(p) leads from the server of p's colour to p."""
        self._holds(contracts.q_connects_server_to_process)

    @invariant()
    def property_ii(self) -> None:
        """Invariant 4.2 ii: Q(p) stays in p's cluster."""
        self._holds(contracts.q_stays_in_its_cluster)

    @invariant()
    def property_iii(self) -> None:
        """Invariant 4.2 iii: one process on Q(p) is linked."""
        self._holds(contracts.q_has_one_linked_process)

    @invariant()
    def property_iv(self) -> None:
        """Invariant 4.2 iv: Q(p) shares no edge with P."""
        self._holds(contracts.q_avoids_the_paths)

    @invariant()
    def two_free_per_path(self) -> None:
        """Lemma 4.5: |F| = 2|P|."""
        self._holds(contracts.two_free_per_path)

    @invariant()
    def flow_cost_within_square(self) -> None:
        """Lemma 4.6: cost ≤ |F|² − |X|."""
        self._holds(contracts.flow_cost_within_square)
