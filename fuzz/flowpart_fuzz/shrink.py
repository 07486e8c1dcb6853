"""Cuts a failing case down, request by request.

Hypothesis would shrink the choices behind the rules, but one rule may issue hundreds of requests.
Leaving out requests or idle processes keeps a case within the learning restriction.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from flowpart_fuzz.case import Case
from flowpart_fuzz.session import CaseFailedError, Target, run_case
from flowpart_spec.problem import Instance, Process

Found = TypeVar("Found")


def minimise(
    case: Case, found: Found, attempt: Callable[[Case], tuple[Case, Found] | None], seconds: float
) -> Found:
    """Delta debugging. `attempt` returns a prefix of the case that still shows the finding."""
    deadline = time.monotonic() + seconds

    def adopt(candidate: Case) -> bool:
        nonlocal case, found
        result = attempt(candidate) if time.monotonic() < deadline else None
        case, found = result or (case, found)
        return result is not None

    improved = True
    while improved:
        improved = False
        width = max(1, len(case.requests) // 2)
        while width:
            start = 0
            while start < len(case.requests):
                kept = case.requests[:start] + case.requests[start + width :]
                if adopt(replace(case, requests=kept)):
                    improved = True
                else:
                    start += width
            width //= 2
        improved |= any(map(adopt, _without_idle(case)))
    return found


def _without_idle(case: Case) -> Iterator[Case]:
    """The case without the processes that no request names: all of them, or one server's."""
    instance = case.setup.instance
    idle = set(instance.each_process()).difference(*case.requests)
    by_server = [{p for p in idle if instance.home[p] == s} for s in instance.each_server()]
    for dropped in filter(None, (idle, *by_server)):
        kept = [process for process in instance.each_process() if process not in dropped]
        if kept:
            number = {process: Process(index) for index, process in enumerate(kept)}
            smaller = Instance(instance.k, instance.servers, (instance.home[p] for p in kept))
            requests = tuple((number[u], number[v]) for u, v in case.requests)
            yield Case(replace(case.setup, instance=smaller), requests)


def shrink(target: Target, failure: CaseFailedError, seconds: float = 20) -> CaseFailedError:
    """A failure of the same kind from which no request can be left out, time permitting."""

    def attempt(case: Case) -> tuple[Case, CaseFailedError] | None:
        try:
            run_case(target, case)
        except CaseFailedError as again:
            if again.kind == failure.kind:
                return again.case, again
        return None

    return minimise(failure.case, failure, attempt, seconds)
