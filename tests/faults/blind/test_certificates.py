"""No forged certificate is accepted, and each is refused for the expected kind of reason."""

import io
from collections import Counter

import pytest

from flowpart import Instance
from flowpart_spec.checking.proofs import CertificateError, check_certificate
from flowpart_spec.offline.work_function import WorkFunction
from tests.faults.blind.forged_certificates import FORGERIES
from tests.support.fans import graph_of

# How a reason begins, and how many forgeries are refused for it.
REASONS = {
    "edge_is_not_overloaded": 15,
    "link_is_in_the_graph": 10,
    "marks_cannot_share_a_server": 11,
    "node_is_described": 2,
    "number_is_in_range": 11,
    "the end line has lower_bound": 4,
    "it has": 2,
    "it is cut off": 1,
    "text follows the end line": 2,
    "not a usable certificate header": 2,
    "not valid JSON": 2,
    "Expected": 7,
    "Integer value out of range": 1,
}


def reason_to_refuse(forgery):
    instance, requests = Instance(forgery.k, forgery.servers, forgery.home), forgery.requests
    with pytest.raises(CertificateError) as caught:
        check_certificate(io.BytesIO(forgery.text), graph_of(instance, requests))
    return caught.value.reason


def test_each_forgery_claims_more_than_the_optimum():
    for name, forgery in FORGERIES.items():
        work = WorkFunction(Instance(forgery.k, forgery.servers, forgery.home))
        assert work.solve(forgery.requests)[0] < forgery.claimed, name


def test_each_forgery_is_refused():
    reasons = list(map(reason_to_refuse, FORGERIES.values()))
    assert Counter(k for reason in reasons for k in REASONS if reason.startswith(k)) == REASONS
    assert len(reasons) == sum(REASONS.values())
