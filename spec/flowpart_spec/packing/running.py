"""Runs HiGHS on a thread of its own.

The caller then still gets its signals. HiGHS also keeps its pool of workers for each thread that
calls it, so ours and that of a host program, which may have another size, never meet.
"""

import threading
from concurrent.futures import Future, wait
from typing import Any

# A signal may be delivered to the solver's thread, where it wakes nobody.
_POLL_SECONDS = 0.1
_CANCEL_SECONDS = 0.3


def run(solver: Any) -> Any:
    """The status of `solver.run()`. If the wait is interrupted, the solver is told to stop."""
    cancelled, outcome = threading.Event(), Future[Any]()
    solver.cbMipInterrupt += lambda event: cancelled.is_set() and event.interrupt()

    def work() -> None:
        try:
            outcome.set_result(solver.run())
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            solver.resetGlobalScheduler(False)

    try:
        threading.Thread(target=work, name="flowpart solver").start()
        while wait([outcome], _POLL_SECONDS).not_done:
            pass
    except BaseException:
        cancelled.set()
        wait([outcome], _CANCEL_SECONDS)
        raise
    return outcome.result()
