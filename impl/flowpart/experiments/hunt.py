"""`flowpart.hunt`: a search for requests that break a bound, or that refute a conjecture."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, SupportsFloat, cast

from flowpart._core.factory import REFERENCE, build
from flowpart._version import VERSION
from flowpart.experiments.calling import File
from flowpart.experiments.entrants import Choice, Entry, is_class
from flowpart.experiments.finds import Finds, Keeper
from flowpart.experiments.playing import rare_collections
from flowpart.files.results.output import output_file
from flowpart_fuzz.harness.defaults import DEFAULT_EFFORT, DEFAULT_TIMEOUT, FAILURES
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.subjects import classes
from flowpart_spec.algorithms import DEFAULT_ALGORITHM
from flowpart_spec.claims.serving import load_within_limit
from flowpart_spec.errors import InputError
from flowpart_spec.exact import Number
from flowpart_spec.problem import Summary
from flowpart_spec.violation import CLAIMS

if TYPE_CHECKING:  # these load Hypothesis
    from flowpart_fuzz.hunting.search import Scores

Score = Callable[[Summary], SupportsFloat | None]


@rare_collections()
def hunt(
    algorithm: Choice = DEFAULT_ALGORITHM,
    score: Score | str | None = None,
    *,
    above: float | None = None,
    effort: int = DEFAULT_EFFORT,
    k: int | None = None,
    servers: int | None = None,
    epsilon: Number | None = None,
    record: File | None = None,
    unrestricted: bool = False,
    migration_cost: int = 1,
    command: Sequence[str] | None = None,
    augmentation: Number | None = None,
    name: str | None = None,
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
    failures: File = FAILURES,
) -> Finds:
    """Search for the requests with the highest `score`: a function of a summary, or a bound's name.

    Without a score, it hunts every bound of the algorithm. It chooses whichever of `k`, `servers`
    and `epsilon` is not given, and ends early once a score is above `above`.
    """
    from flowpart_fuzz.hunts import SCORE, Hunter, narrowed

    entry = Entry(command, augmentation, name, seed, timeout)
    entrant = entry.one(algorithm, or_subroutine=True).under_its_own_name()
    # Most bounds are about the state that the rules derive, so a user's code has to follow those.
    code, with_bounds = entrant.code, not is_class(cast("Choice | None", score))
    contender = entrant.contender.paying(migration_cost)
    judged, level = contender.judged_at(None if with_bounds else "model")
    ground = narrowed(judged, k, servers, epsilon, unrestricted)
    scores, sources = _scores(score)
    ours = nullcontext(partial(build, check="step" if with_bounds else "off"))
    with (
        output_file(record, [*entrant.files, *sources]) as file,
        code.running() if code else ours as subject,
    ):
        tested = SubjectUnderTest(subject, level, REFERENCE, with_bounds and not code)
        if level == "lemmas":
            tested = replace(tested, tolerated=_tolerated(score))
        hunter = Hunter(judged, tested, ground, seed, effort, scores, with_bounds)
        keeper = Keeper(hunter, tested, Path(failures), code.replay_options(level) if code else [])
        try:
            keeper.hunt(above)
            keeper.fail_at_a_broken_bound()
            highest, is_above = keeper.most_used(above)
            if score or file or is_above:  # of all bounds, only one that was asked for is saved
                wanted = str(score or highest) if with_bounds else SCORE
                found = keeper.keep_the_best(wanted, above, contender, record)
                named = classes.target_of(score) if callable(score) else score
                keeper.facts["maximize"] = named or wanted
                if file:
                    found.write(file)
        except CaseFailedError as failure:
            keeper.keep_the_failure(failure, file)
        except InputError as error:
            raise InputError(f"{error}{classes.place_of(error.__cause__)}") from error.__cause__
    facts = {"flowpart_version": VERSION, "algorithm": entrant.name, "effort": hunter.effort}
    facts |= {"level": level, "seed": seed, **keeper.facts, "work": hunter.search.work}
    return keeper.finds(facts | ({} if score else {"bounds": []}))


def _tolerated(score: object) -> frozenset[str]:
    """The bounds that a variant may break without ending the hunt, which is about the others.

    The run that is kept for one bound has to be a valid one, and so within the load limit.
    """
    sought = () if score is None else (score, load_within_limit.__name__)
    return frozenset(name for name, claim in CLAIMS.items() if claim.limited and name not in sought)


def _scores(score: Score | str | None) -> "tuple[Scores, Sequence[str]]":
    """The scores of the search, and the user's file that holds them."""
    from flowpart_fuzz import hunts

    if score is None:
        return Session.used, []
    if not isinstance(score, str) or is_class(score):
        function = cast("Score", classes.load(score)) if isinstance(score, str) else score
        return hunts.scores_of(function), classes.files_of(function)
    if score in CLAIMS and CLAIMS[score].limited:
        return hunts.share_of(score), []
    raise InputError(
        f"--maximize {score!r:.60}: give a function as MODULE:FUNCTION, such as mine:score, or "
        "the name of a bound, as flowpart hunt prints them"
    )
