"""The generators of traces that break the learning restriction."""

from statistics import fmean

import pytest

from flowpart import InputError, workloads
from flowpart_spec.components import Components


def strangers(workload):
    """For each request, whether its two processes began in different groups."""
    group_of = {p: group for group in workload.groups for p in group}
    return [group_of[u] is not group_of[v] for u, v in workload]


@pytest.mark.parametrize("name", workloads.UNRESTRICTED_WORKLOADS)
def test_it_is_repeatable_and_breaks_the_restriction(name):
    workload = workloads.generate(name, 8, 4)
    assert list(workload) == list(workload) != list(workloads.generate(name, 8, 4, seed=1))
    assert len(list(workload)) == 3200
    assert max(map(len, Components(workload.instance, workload).all())) > 8


def test_the_noise_is_a_share_of_the_requests():
    assert fmean(strangers(workloads.generate("noisy", 4, 50, noise=0.4))) == pytest.approx(
        0.39, abs=0.02
    )


@pytest.mark.parametrize("time_scale", [4, 64])
def test_the_time_scale_is_how_long_a_process_stays_in_its_group(time_scale):
    """Once each has had a quarter as many requests, both ends have stayed with chance e^(−1/2)."""
    moment = 2000 * time_scale // 8
    workload = workloads.generate("chatty", 8, 250, moment + 200, time_scale=time_scale)
    assert fmean(strangers(workload)[-400:]) == pytest.approx(0.39, abs=0.08)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("planted", {"noise": 0.1}, "obeys the learning restriction"),
        ("noisy", {"noise": 1.5}, "share from 0 to 1"),
        ("noisy", {"noise": float("nan")}, "share from 0 to 1"),
        ("drifting", {"time_scale": 0}, "the time scale must be"),
        ("bursty", {}, "nearly-home, noisy"),
    ],
)
def test_bad_options_are_explained(name, options, message):
    with pytest.raises(InputError, match=message):
        workloads.generate(name, 4, 2, **options)
