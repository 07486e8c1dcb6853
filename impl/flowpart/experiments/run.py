"""`flowpart.run`."""

from collections.abc import Sequence

from flowpart._core.algorithm import OnViolation, Options
from flowpart._core.contracts import Mode
from flowpart.experiments.calling import File
from flowpart.experiments.entrants import Choice, Entry
from flowpart.experiments.plan import write_moves, write_placement
from flowpart.experiments.playing import Result, play, rare_collections
from flowpart.experiments.traces import files_of, loaded
from flowpart.files.results.output import output_files
from flowpart.files.traces.loading import Source
from flowpart.files.traces.trace import Trace
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES
from flowpart_spec.errors import InputError, MethodError, RefusedRequestError, SubjectError
from flowpart_spec.exact import Number, parse_epsilon


def run(
    algorithm: Choice,
    trace: Trace | Source,
    *,
    epsilon: Number | None = None,
    migration_cost: int | None = None,
    check: Mode = "step",
    on_violation: OnViolation | None = None,
    stop_at: int | None = None,
    solver_nodes: int | None = None,
    record: File | None = None,
    moves: File | None = None,
    final_placement: File | None = None,
    command: Sequence[str] | None = None,
    augmentation: Number | None = None,
    name: str | None = None,
    seed: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    failures: File = FAILURES,
) -> Result:
    """Serve a trace with one of `ALGORITHMS`, a variant of one, or your own class or program.

    A class runs in this process, and an error that it raises comes through as it is.
    """
    inputs = files_of(trace)
    entry = Entry(command, augmentation, name, seed, timeout, failures, shows_log=True)
    entrant, options = entry.one(algorithm), Options(check, on_violation, solver_nodes)
    entrant.under_its_own_name()
    parse_epsilon(1 if epsilon is None else epsilon)  # refuses a typo before a long file is read
    outputs = output_files((record, moves, final_placement), [*inputs, *entrant.files])
    with rare_collections(), outputs as (record_file, moves_file, placement_file):
        read = loaded(trace)
        try:
            result = play(
                entrant,
                read,
                options,
                epsilon=epsilon,
                stop_at=stop_at,
                migration_cost=migration_cost,
                record=record_file,
                keep=read is trace or moves is not None,  # else the command has no use for them
            )
        except RefusedRequestError as refusal:
            if read.reading is None or not entrant.takes_options:
                raise
            # A misread trace is apt to break the restriction.
            raise type(refusal)(f"{refusal}\nRead: {read.reading.words()}") from None
        except SubjectError as error:
            if entrant.code and entrant.code.make and not isinstance(error, MethodError):
                raise InputError(
                    " ".join([f"{error}.", *getattr(error, "__notes__", ())])
                ) from None
            raise
        if moves_file:
            write_moves(moves_file, read, result.steps())
        if placement_file:
            write_placement(placement_file, read, result.final_servers)
    return result
