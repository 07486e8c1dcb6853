"""A row is as many requests as its count says, and rows are served in the order of their times."""

import random
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from flowpart import InputError, load_trace
from flowpart.files.traces import spool
from tests.support.tables import ABC, MANY, loaded, pairs, read

AB, BC, CA = ABC


@pytest.mark.parametrize("name", ["count", "Calls", "requests"])
def test_a_row_is_as_many_requests_as_its_count(name, monkeypatch):
    monkeypatch.setattr(spool, "_COPIED_AT_ONCE", 4)
    data = f"caller,callee,{name}\na,b,5\nx,y,0\nb,c,1\nc,a,2.0\n"
    trace = loaded(data)
    assert (read(data), trace.labels) == ([AB] * 5 + [BC, CA, CA], ["a", "b", "c"])
    assert f"skipped 1 zero count; counted by {name}" in trace.reading.words()
    assert "line 4: request 6 between b and c" in trace.describe(6)
    assert read(data, count="none") == [AB, ("x", "y"), BC, CA]


def test_a_weight_is_a_count_only_if_the_user_says_so(flowpart):
    Path("t").write_text("src,dst,weight,note\na,b,3,x\n")
    assert "skipped nothing; left out weight, note" in flowpart("run t -k 2").words
    for column in ("weight", "3", "-2"):
        assert flowpart(f"run t -k 2 --json --count={column}").json["requests"] == 3
    assert len(load_trace("t", count="weight")) == 3


@pytest.mark.parametrize("count", ["", "-1", "1.5", "many", '"1,200"', "1.000", "nan"])
def test_a_bad_count_is_refused_by_its_line(count):
    with pytest.raises(InputError, match=r"line 3: the count .* whole number.*--count none"):
        read(f"src,dst,calls\na,b,1\nb,c,{count}\n")


@pytest.mark.parametrize(
    ("data", "count", "cause"),
    [
        ("src,dst,calls\na,b,100000000\nb,c,1\n", None, "line 3: .*limit of 100,000,000"),
        ("src,dst,calls,count\na,b,1,2\n", None, "name it with --count"),
        ("src,dst\n1,2\n", "dst", "other than the labels"),
        ("src,dst\n1,2\n", "calls", "--count 'calls' is not one of the 2 columns"),
    ],
)
def test_counts_that_cannot_be_used_are_refused(data, count, cause):
    with pytest.raises(InputError, match=cause):
        read(data, count=count)


SPELLINGS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%fZ", "%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M:%S"),
    *("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S", "%b %d, %Y %H:%M:%S"),
    *("%a, %d %b %Y %H:%M:%S GMT", "%Y-%m-%d;%H:%M:%S", "%Y%m%d%H%M%S"),
    *("%d/%b/%Y:%H:%M:%S +0000", "%b %d, %Y @ %H:%M:%S.000", "%Y%m%dT%H%M%SZ"),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("disorder", [list.reverse, random.Random(1).shuffle, len])
def test_rows_are_served_in_the_order_of_their_times(spelling, disorder):
    times = (datetime(2025, 12, 20) + timedelta(seconds=9001 * n) for n in range(300))
    rows = [f"{u};{v};{time:{spelling}}" for (u, v), time in zip(MANY, times, strict=False)]
    disorder(rows)
    data = "\n".join(["src;dst;date" + ";time" * (";" in spelling), *rows])
    assert read(data) == MANY[:300]
    assert read(data, order="file") == [tuple(row.split(";")[:2]) for row in rows]


def timed(*times):
    return "src;dst;time\n" + "".join(
        f"{u};{v};{t}\n" for (u, v), t in zip(ABC, times, strict=True)
    )


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ((10, 9, 10), [BC, AB, CA]),
        ((9, 10, 100), ABC),
        ((0.5, -1, "1e-3"), [BC, CA, AB]),
        (("2,5", "10,25", "1,125"), [CA, AB, BC]),
        ((987, "1,234", "12,000"), ABC),
        ((987, "1.234", "12.000"), ABC),
        ((9.5, 1.234, 12), [BC, AB, CA]),
        (tuple(1_700_000_000_000_000_000 - n for n in range(3)), ABC[::-1]),
        (("2026-10-25T02:30+02:00", "2026-10-25T02:10+01:00", "2026-10-25T00:00Z"), [CA, AB, BC]),
        (("01/02/2026", "02/02/2026", "01/03/2026"), ABC),
        ((1, "", 3), ABC),
        (("late", "early", "noon"), ABC),
    ],
)
def test_the_order_of_some_times(times, expected):
    assert read(timed(*times)) == expected


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ((3, "", 1), "line 3: .*is no time"),
        *(((3, 1, word), "line 4: .*is no time") for word in ("nan", "inf")),
        (("03/01/2026", "01/02/2026", "02/01/2026"), "can be read in two ways"),
        (("2026-10-25 02:50 CEST", "2026-10-25 02:10 CET", "2026-10-25 03:00 CET"), "time zones"),
        (("23:59:58", "00:00:01", "00:00:02"), "line 3: .*a new day.*--order time"),
    ],
)
def test_an_order_that_the_times_do_not_determine_is_refused(times, cause):
    with pytest.raises(InputError, match=f"{cause}.*--order file"):
        read(timed(*times))
    assert read(timed(*times), order="file") == ABC


def test_dates_under_another_name_reorder_the_rows_only_if_the_user_says_so():
    data = timed("2031-01-01", "2029-01-01", "2030-01-01").replace("time", "expiry")
    with pytest.raises(InputError, match=r"line 3: .*may not be the time of a request"):
        read(data)
    assert (read(data, order="time"), read(data, order="file")) == ([BC, CA, AB], ABC)


def test_the_order_can_be_asked_for(flowpart):
    assert read(timed("10:00:03", "10:00:01", "10:00:02"), order="time") == [BC, CA, AB]
    Path("t").write_text("a,b\n")
    assert "--order time needs a column of times" in flowpart("run t -k 2 --order time").err
    with pytest.raises(InputError, match="order is 'time' or 'file'"):
        load_trace("t", order="size")


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("b c 2 1712000009\na b 1 1712000001\n", {"count": "3"}),
        ('{"ts":9,"src":"b","dst":"c","count":2}\n{"ts":1,"src":"a","dst":"b","count":1}', {}),
        ("% asym\nb c 2 30\na b 1 4\n", {"count": "weight"}),
        ("9: b>c x2\n1: a>b x1\n", {"pattern": r"(?P<time>\d): (.)>(.) x(?P<count>\d)"}),
    ],
)
def test_counts_and_times_go_together_in_any_format(data, options):
    assert read(data, **options) == pairs("a/b b/c b/c")
