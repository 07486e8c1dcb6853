"""The pytest plugin that provides `--hypothesis-profile=deep` wherever flowpart is installed.

pytest loads it for every project in the environment. So it imports nothing, and does nothing,
unless that profile is asked for. A project's own profile of that name takes precedence.
"""

import os
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hypothesis import settings

DEEP = "deep"
_EXAMPLES = 600


@pytest.hookimpl(tryfirst=True)  # before Hypothesis's plugin loads the profile
def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("--hypothesis-profile", None) == DEEP and _deep() is None:
        config.pluginmanager.register(_DeepProfile())


def _deep() -> "settings | None":
    """The profile that is registered under our name, if there is one."""
    from hypothesis import settings
    from hypothesis.errors import InvalidArgument

    try:
        return settings.get_profile(DEEP)
    except InvalidArgument:
        return None


def _register(profile: "settings") -> "settings | None":
    type(profile).register_profile(DEEP, profile)
    return _deep()


class _DeepProfile:
    """Our profile, for as long as no conftest.py registers one of the same name."""

    def __init__(self) -> None:
        from hypothesis import HealthCheck, settings

        self._usual = settings()
        self._ours = settings(
            max_examples=_examples(),
            derandomize=False,
            deadline=None,
            suppress_health_check=list(HealthCheck),
            database=None,
        )
        self._registered = _register(self._ours)

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, Any]:
        """Step aside while a folder's conftest.py is read, whose profiles would inherit ours."""
        if not isinstance(collector, pytest.Directory) or _deep() is not self._registered:
            return (yield)
        placeholder = _register(self._usual)
        try:
            return (yield)
        finally:
            if _deep() is placeholder:
                self._registered = _register(self._ours)


def _examples() -> int:
    """The number of sequences for each test, which FLOWPART_FUZZ_SCALE multiplies."""
    scale = os.environ.get("FLOWPART_FUZZ_SCALE", "1")
    try:
        if float(scale) > 0:
            return max(1, round(_EXAMPLES * float(scale)))
    except (ValueError, OverflowError):
        pass
    raise pytest.UsageError(f"FLOWPART_FUZZ_SCALE must be a positive number, not {scale!r}")
