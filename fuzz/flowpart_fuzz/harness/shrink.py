"""Cuts a failing case down, request by request.

Hypothesis would shrink the choices behind the rules, but one rule may issue hundreds of requests.
Leaving out requests or idle processes keeps a case within the learning restriction.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import TypeVar

from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from flowpart_spec.components import Components
from flowpart_spec.problem import Instance, Pair, Process

Found = TypeVar("Found")
Item = TypeVar("Item")


def after(seconds: float) -> Callable[[], bool]:
    """A function that says whether so many seconds have passed since now."""
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


def reduce(
    items: Sequence[Item],
    attempt: Callable[[Sequence[Item]], Sequence[Item] | None],
    is_over: Callable[[], bool],
) -> Sequence[Item]:
    """One round of delta debugging. `attempt` returns a prefix that still shows the finding."""
    width = max(1, len(items) // 2)
    while width:
        start = 0
        while start < len(items):
            if is_over():
                return items
            shorter = attempt((*items[:start], *items[start + width :]))
            if shorter is None:
                start += width
            else:
                items = shorter
        width //= 2
    return items


def minimise(
    case: Case, found: Found, attempt: Callable[[Case], tuple[Case, Found] | None], seconds: float
) -> Found:
    """The finding for the smallest case that still shows it, time permitting.

    `attempt` returns a prefix of the case that still shows the finding.
    """
    is_over = after(seconds)

    def adopt(candidate: Case) -> bool:
        nonlocal case, found
        result = attempt(candidate)
        case, found = result or (case, found)
        return result is not None

    def with_only(requests: Sequence[Pair]) -> Sequence[Pair] | None:
        return case.requests if adopt(replace(case, requests=tuple(requests))) else None

    if (fewer := _last_component(case)) != case.requests:
        with_only(fewer)
    before = None
    while case != before and not is_over():
        before = case
        reduce(case.requests, with_only, is_over)
        any(map(adopt, takewhile(lambda _: not is_over(), _without_idle(case))))
    return found


def _last_component(case: Case) -> tuple[Pair, ...]:
    """The requests of the last request's component, which often are all that matters."""
    leader = Components(case.setup.instance, case.requests).leader
    return tuple(p for p in case.requests if leader[p[0]] == leader[case.requests[-1][0]])


def _without_idle(case: Case) -> Iterator[Case]:
    """The case without the processes that no request names: all of them, or one server's."""
    instance = case.setup.instance
    idle = set(instance.each_process()).difference(*case.requests)
    by_server = [idle.intersection(own) for own in instance.residents() if own]
    for dropped in filter(None, (idle, *by_server)):
        kept = [process for process in instance.each_process() if process not in dropped]
        if kept:
            number = {process: Process(index) for index, process in enumerate(kept)}
            smaller = Instance(instance.k, instance.servers, (instance.home[p] for p in kept))
            requests = tuple((number[u], number[v]) for u, v in case.requests)
            yield Case(replace(case.setup, instance=smaller), requests, case.names.of_only(kept))


def shrink(
    tested: SubjectUnderTest, failure: CaseFailedError, seconds: float = 20
) -> CaseFailedError:
    """A failure of the same kind from which no request can be left out, time permitting."""

    def attempt(case: Case) -> tuple[Case, CaseFailedError] | None:
        try:
            run_case(tested, case)
        except CaseFailedError as again:
            if again.kind == failure.kind:
                return again.case, again
        return None

    return minimise(failure.case, failure, attempt, seconds)
