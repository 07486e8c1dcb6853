"""Whether the figures of a report can go into a paper."""

import io
import re
from itertools import combinations, pairwise
from pathlib import Path
from statistics import fmean

import matplotlib
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image

import flowpart as library
from flowpart.pages.chart import figure_of
from flowpart.pages.labels import shortened
from flowpart.pages.looks import looks
from flowpart.pages.sweep_figures import draw_ratios
from flowpart.pages.sweep_panels import Line
from flowpart.pages.sweep_points import Point
from tests.support import EXAMPLES
from tests.support.own_subjects import Patient

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # as matplotlib's layout gives
FIVE = ["two-eps", "one-eps", "learn", "components", "affinity"]
PRICES = [1, 2, 4, 8, 16, 32]


def trace():
    return library.load_trace(EXAMPLES / "two-eps.csv", 8, placement=EXAMPLES / "homes.csv")


def named(axes):
    return {line.get_label(): line for line in axes.lines}


def assert_readable(figure):
    """Its legend names every line. That, the titles and the ticks lie inside it, and apart."""
    figure.savefig(io.BytesIO(), format="png")  # which lays it out
    (legend,) = figure.legends
    entries = [text.get_text() for text in legend.get_texts()]
    assert sorted(entries) == sorted({label for axes in figure.axes for label in named(axes)})
    boxes = [legend.get_window_extent(), *(axes.get_tightbbox() for axes in figure.axes)]
    assert all(figure.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners())
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    for axes in figure.axes:
        assert min(axes.bbox.size) > 1.2 * figure.dpi
        marks = (line for line in axes.lines if line.get_marker() not in ("", "None"))
        points = np.concatenate([axes.transData.transform(line.get_xydata()) for line in marks])
        assert all(axes.bbox.padded(1).contains(*point) for point in points)
        ticks = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert not any(first.overlaps(second) for first, second in pairwise(ticks))


def test_three_sizes_five_algorithms_and_six_prices_give_small_panels():
    swept = library.sweep(k=[4, 8, 16], algorithm=FIVE, migration_cost=PRICES, jobs=1)
    figures = library.report(swept).figures
    ratios, prices = figures["ratio-planted"], figures["price-planted"]
    assert [axes.get_title() for axes in ratios.axes] == [
        f"ℓ = 4, migration cost {p}" for p in PRICES
    ]
    assert [axes.get_title() for axes in prices.axes] == [f"k = {k}, ℓ = 4" for k in (4, 8, 16)]
    for row in swept.rows:
        panel = ratios.axes[PRICES.index(row["migration_cost"])]
        assert [row["k"], row["ratio"]] in named(panel)[row["algorithm"]].get_xydata().tolist()
        panel = prices.axes[[4, 8, 16].index(row["k"])]
        drawn = named(panel)[row["algorithm"]].get_xydata().tolist()
        assert [row["migration_cost"], row["cost"]] in drawn
    compared = library.report([library.run(name, trace()) for name in FIVE]).figures
    styles = set()
    for figure in (*figures.values(), *compared.values()):
        assert_readable(figure)
        for axes in figure.axes:
            lines = [named(axes)[name] for name in FIVE]
            styles.add(tuple((x.get_mec(), x.get_marker(), repr(x._dash_pattern)) for x in lines))
    (throughout,) = styles
    assert [len(set(part)) for part in zip(*throughout, strict=True)] == [5, 5, 5]


def test_many_lines_with_long_names_are_all_named(flowpart):
    names = [
        f"_my-own-algorithm-that-waits-for-a-long-while-before-it-moves-{n}" for n in range(15)
    ]
    runs = [library.run(Patient, trace(), augmentation=2, name=name) for name in names]
    figure = library.report(runs).figures["cost"]
    assert_readable(figure)
    assert len({(line.get_mec(), line.get_marker()) for line in figure.axes[0].lines[:15]}) == 15
    assert len(named(figure.axes[0])) == 15 + 2


@pytest.mark.slow
def test_many_panels_are_spread_over_several_figures():
    settings = {"k": [1000, 1010, 4000], "migration_cost": [1, 500, 1000, 2000, 10**6]}
    swept = library.sweep(
        **settings, epsilon=["1/2", "1/3", "1/10"], algorithm="never", requests=50, jobs=1
    )
    figures = library.report(swept).figures
    sizes = {name: len(figure.axes) for name, figure in figures.items()}
    assert sizes == {"price-planted": 9, "ratio-planted": 9, "ratio-planted.2": 6}
    for figure in figures.values():
        assert_readable(figure)


def test_a_single_k_gives_bars_with_their_means():
    settings = {"epsilon": ["1/2", "1/3"], "algorithm": FIVE[:3], "seed": [1, 2]}
    swept = library.sweep(k=8, **settings, jobs=1)
    figures = library.report(swept).figures
    for column in ("cost", "ratio"):
        assert_readable(figure := figures[f"{column}-planted"])
        assert [axes.get_title() for axes in figure.axes] == ["ℓ = 4, ε = 1/3", "ℓ = 4, ε = 1/2"]
        for axes, epsilon in zip(figure.axes, (1 / 3, 1 / 2), strict=True):
            for (name, mark), tick in zip(named(axes).items(), axes.get_xticklabels(), strict=True):
                cells = [r for r in swept.rows if (r["algorithm"], r["epsilon"]) == (name, epsilon)]
                mean = fmean(cell[column] for cell in cells)
                assert mark.get_ydata()[0] == pytest.approx(mean)
                assert -1e-9 < float(tick.get_text()) - mean < 0.01


def test_the_grey_lines_are_the_formulas_of_their_legend():
    styles = looks((name,) for name in FIVE[:2])
    lines = [Line(n, styles[n,], [Point(n, k, 4, 9) for k in (16, 256)]) for n in FIVE[:2]]
    drawn = named(figure_of({"": lambda axes: draw_ratios(lines, axes)}).axes[0])
    assert list(drawn["√k"].get_ydata()) == [4, 16]
    assert list(drawn["max(√(kℓ log k), ℓ log k)"].get_ydata()) == [16, 8192**0.5]


def test_a_run_that_costs_nothing_has_an_axis():
    done = library.run("never", library.load_trace([("a", "b")], 2))
    axes = library.report(done).figures["cost"].axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["0", "1"]


@pytest.mark.parametrize(
    "pair",
    [
        pytest.param(pair, marks=[] if set(pair) <= {*FIVE[:3]} else [pytest.mark.slow])
        for pair in combinations(FIVE, 2)
    ],
    ids="+".join,
)
def test_lines_that_coincide_are_both_visible_in_greyscale(pair):
    styles = looks((name,) for name in pair)
    lines = [Line(n, styles[n,], [Point(n, k, 2, k**0.5) for k in (4, 16)]) for n in pair]
    figure = figure_of({"": lambda axes: draw_ratios(lines, axes, is_forced=False)})

    def between_the_marks():
        figure.savefig(picture := io.BytesIO(), format="png")
        figure.set_layout_engine("none")
        return np.asarray(Image.open(picture).convert("L"), dtype=int)[:, 200:500]

    both = between_the_marks()
    for line in figure.axes[0].lines:
        line.set_visible(False)
        assert (abs(both - between_the_marks()) > 30).sum() > 100
        line.set_visible(True)


def test_no_matplotlibrc_changes_a_report_and_no_font_is_of_type_3(flowpart):
    swept = library.sweep(k=[4, 8], adversary="path", jobs=1)
    plain = library.report(swept).save("plain.html", "plain").read_bytes()
    theirs = {"axes.formatter.use_mathtext": True, "font.size": 40, "savefig.bbox": "tight"}
    with matplotlib.rc_context(theirs | {"text.usetex": True, "pdf.fonttype": 3}):
        assert library.report(swept).save("theirs.html").read_bytes() == plain
        figures = library.report(library.run("two-eps", trace())).figures
        for ending in ("pdf", "svg"):
            figures["categories"].savefig(f"own.{ending}")
    assert "mathdefault" not in Path("own.svg").read_text()
    for file in ("own.pdf", "plain/ratio-path.pdf"):
        kinds = set(re.findall(rb"/Subtype /(Type\d|CIDFontType\d)", Path(file).read_bytes()))
        assert kinds == {b"Type0", b"CIDFontType2"}


@pytest.mark.parametrize(
    ("labels", "most", "forms"),
    [
        ("eu-west-1a eu-west-1b", 10, "eu-west-1a eu-west-1b"),
        ("eu-west-1a eu-west-1b us-east-1a", 6, "eu…1a eu…1b us…1a"),
        (
            "shop-cart-primary shop-cart-replica shop-till-replica",
            12,
            "…primary …cart-replica shop-till…",
        ),
        ("ip-10-0-0-9.ec2.internal ip-10-0-3-90.ec2.internal", 14, "…10-0-0-9.ec2… …0-3-90.ec2…"),
        ("ShopCartPrimary ShopCartReplica", 10, "…Primary …Replica"),
        ("checkout-service-of-the-shop", 18, "checkout-service…"),
    ],
)
def test_a_long_name_keeps_the_words_that_tell_it_apart(labels, most, forms):
    assert list(shortened(labels.split(), most).values()) == forms.split()


WORDS = st.sampled_from(["a", "-", "west", "West", "1", "x" * 30, "…", " #1", " #2", "\t", "\\t"])


@given(st.lists(st.lists(WORDS, max_size=6).map("".join), unique=True), st.integers(1, 30))
@example(["\t", "\\t", "\\t #1"], 9)
def test_no_two_names_are_cut_until_they_are_equal(labels, most):
    forms = shortened(labels, most)
    assert len(set(forms.values())) == len(labels)
    assert all(form.isprintable() for form in forms.values())
