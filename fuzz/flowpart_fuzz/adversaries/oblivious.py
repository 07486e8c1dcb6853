"""Makes any adversary oblivious: it plays against a private seed, and its requests are replayed."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from flowpart_fuzz.adversaries.duel import Attack
from flowpart_fuzz.subjects.hosted import serve_all
from flowpart_spec.answers import SubjectFactory, counted_part
from flowpart_spec.checking.replay import Replay
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_SEED, as_int, check_count

DEFAULT_RUNS = 100
_MOST_RUNS = 1_000_000
_BATCH = 512


def seeds_of_runs(seed: int, oblivious: bool, runs: int | None) -> list[int]:
    """The seeds of the runs that an attack counts, and none unless it is oblivious.

    They are drawn, so that attacks with neighbouring seeds share no run.
    """
    if not oblivious:
        if runs is not None:
            raise InputError("--runs is for an oblivious attack, so add --oblivious")
        return []
    runs = DEFAULT_RUNS if runs is None else as_int(runs)
    check_count("the number of runs", runs, 2, _MOST_RUNS)
    return Random(f"runs {seed}").sample(range(MAX_SEED + 1), runs)


def private_seed(seed: int, counted: Sequence[int]) -> int:
    """The seed of the run that the adversary may watch. It is none of the `counted` ones."""
    rng = Random(f"private {seed}")
    return next(s for s in iter(lambda: rng.randint(0, MAX_SEED), None) if s not in counted)


def replayed(rehearsal: Attack, subject: SubjectFactory, seeds: Sequence[int]) -> Attack:
    """The attack in which a fresh subject serves the rehearsal's requests for each seed."""
    first = _served(rehearsal, subject, seeds[0])
    others = {seed: _served(rehearsal, subject, seed).summary.cost for seed in seeds[1:]}
    return replace(first, costs={seeds[0]: first.summary.cost, **others})


def _served(rehearsal: Attack, subject: SubjectFactory, seed: int) -> Attack:
    setup, requests = replace(rehearsal.setup, seed=seed), rehearsal.requests
    made, replay, steps = subject(setup), Replay.of(setup), []
    for start in range(0, len(requests), _BATCH):
        batch = requests[start : start + _BATCH]
        for (u, v), step in zip(batch, serve_all(made, batch), strict=True):
            steps.append(replay.follow(u, v, counted_part(setup, step)))
    summary = replace(replay.summary(setup), tree_bound=rehearsal.summary.tree_bound)
    return replace(rehearsal, setup=setup, summary=summary, steps=steps)
