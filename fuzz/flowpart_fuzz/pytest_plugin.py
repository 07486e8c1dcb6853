"""The pytest plugin that provides `--hypothesis-profile=deep` wherever flowpart is installed.

pytest loads it for every project in the environment. So it imports nothing, and does nothing,
unless that profile is asked for. A project's own profile of that name takes precedence.
"""

import os

import pytest

DEEP = "deep"
_EXAMPLES = 600


@pytest.hookimpl(tryfirst=True)  # before Hypothesis's plugin loads the profile
def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("--hypothesis-profile", None) == DEEP:
        _register_deep()


def _register_deep() -> None:
    from hypothesis import HealthCheck, settings
    from hypothesis.errors import InvalidArgument

    try:
        settings.get_profile(DEEP)
    except InvalidArgument:
        settings.register_profile(
            DEEP,
            max_examples=_examples(),
            derandomize=False,
            deadline=None,
            suppress_health_check=list(HealthCheck),
            database=None,
        )


def _examples() -> int:
    """The number of sequences for each test, which FLOWPART_FUZZ_SCALE multiplies."""
    scale = os.environ.get("FLOWPART_FUZZ_SCALE", "1")
    try:
        if float(scale) > 0:
            return max(1, round(_EXAMPLES * float(scale)))
    except (ValueError, OverflowError):
        pass
    raise pytest.UsageError(f"FLOWPART_FUZZ_SCALE must be a positive number, not {scale!r}")
