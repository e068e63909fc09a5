"""Pictures and tables from Python. The engine draws them, and its own tests look at the drawing."""

import base64
import gzip
import itertools
import re
import struct
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from conftest import FOUR_BUS

import gridfront


@pytest.fixture(scope="module")
def exact():
    return gridfront.solve(FOUR_BUS, algorithm="ipm", population=8, seed=3)


def svg(view):
    view.save("view.svg")
    return Path("view.svg").read_text()


def test_a_picture_in_a_notebook_is_sharp_and_has_the_version(exact):
    data, metadata = exact.view("rates")._repr_mimebundle_()
    (pixels,) = struct.unpack(">I", base64.b64decode(data["image/png"])[16:20])
    assert pixels // 2 == metadata["image/png"]["width"] > 500
    assert metadata["gridfront"]["version"] == exact.metadata["version"]


def test_results_states_and_cases_show_as_tables(exact):
    case = gridfront.load(FOUR_BUS)
    case.name = "<b>mine"
    assert "seed 3" in exact._repr_html_() and "best compromise" in exact._repr_html_()
    assert "point 2, seed 3" in exact.state(2)._repr_html_()
    assert "&lt;b&gt;mine" in case._repr_html_()
    flow = gridfront.flow(case)
    case.scale_load(1.1)  # the state stays that of the case as it was
    assert f"{flow.summary['loss_mw']:.7g} MW" in flow._repr_html_()


def test_scenarios_have_their_names(exact):
    wind = gridfront.solve(gridfront.load(FOUR_BUS).add_unit(30, 10), algorithm="ipm", population=8, seed=3)
    scenarios = {"--today, as is": exact, "with wind": wind}
    picture = svg(gridfront.view("front", scenarios, marks={"a=b": [900, 2]}, title="Plans"))
    assert all(f">{text}<" in picture for text in [*scenarios, "a=b", "Plans", "seed 3"])
    assert "pg_30" in gridfront.view("controls", scenarios)._repr_html_()


def test_what_cannot_be_shown_says_why(exact, result):
    with pytest.raises(gridfront.InputError, match="choose from .*diagram"):
        svg(exact.view("pie"))
    with pytest.raises(gridfront.InputError, match="^the point has no prices"):
        result.view("prices")._repr_mimebundle_()
    with pytest.raises(TypeError, match="cannot show a DataFrame"):
        gridfront.explore(exact.front)


@pytest.mark.parametrize("factor", [1, 180, 2500])
def test_matplotlib_has_the_points_and_room_for_their_ticks(factor):
    dear = gridfront.load(FOUR_BUS).add_unit(30, 5, cost=200 * factor, pmin_mw=5, pg_mw=5)
    result = gridfront.solve(dear, algorithm="ipm", population=8)
    axes = result.plot()
    assert axes.lines[0].get_xydata().tolist() == result.front[result.objectives].to_numpy().tolist()
    for inches in (7.5, 4.5):
        axes.figure.set_figwidth(inches)
        axes.figure.draw_without_rendering()
        boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert len(boxes) > 2 and not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))
    assert axes.get_legend().get_title().get_text() == "seed 1"


def test_a_case_among_results_is_refused_by_name(exact):
    with pytest.raises(TypeError, match="only results are shown together"):
        gridfront.view("front", exact, gridfront.load(FOUR_BUS))


def test_the_power_flow_of_a_results_case_is_shown_as_that(exact):
    exact.save("front.arrow")
    loss = gridfront.flow(FOUR_BUS).summary["loss_mw"]
    for case in (exact, "front.arrow"):
        assert f"{loss:.7g} MW" in gridfront.flow(case)._repr_html_()


def test_a_figure_for_a_journal(exact):
    style = {"width": 3.5, "height": 2.5, "font_size": 8, "currency": "€", "labels": [None, "Verluste"]}
    for view in (exact.view("front", **style), gridfront.view("front", exact, **style)):
        picture = svg(view)
        assert 'width="252pt" height="180pt"' in picture and "$" not in picture
        assert re.search(r"font-size:8px[^>]*>cost \(€/h\)<", picture) and ">Verluste<" in picture
    assert "(€/h per MW)" in exact.view("points", currency="€")._repr_html_()
    gridfront.explore(exact, currency="EUR").save("front.html")
    packed = re.search(r'octet-stream">([^<]*)', Path("front.html").read_text())[1]
    data = gzip.decompress(base64.b64decode(packed)).decode()
    assert '"EUR/MWh"' in data and "$/" not in data
    with pytest.raises(gridfront.InputError, match="^width, height, font_size and labels are only for pic"):
        svg(exact.view("points", width=3))
    with pytest.raises(gridfront.InputError, match="^font_size is -1, but"):
        svg(exact.view("front", font_size=-1))


@pytest.mark.parametrize("objectives", ["cost,loss", "cost,loss,emission"])
def test_matplotlib_cuts_nothing_off(objectives):
    result = gridfront.solve("ieee30", algorithm="ipm", objectives=objectives, population=8)
    style = {"font_size": 8, "currency": "€"}
    own, new = result.plot(plt.subplots()[1], **style), result.plot(width=3.5, **style)
    assert new.figure.get_figwidth() == 3.5
    for axes in (own, new):
        axes.figure.draw_without_rendering()
        assert axes.get_xlabel() == "cost (€/h)" and axes.xaxis.label.get_fontsize() == 8
        for part in (axes.get_legend(), axes.xaxis.label, getattr(axes, "zaxis", axes.yaxis).label):
            assert all(axes.figure.bbox.contains(*corner) for corner in part.get_window_extent().corners())
    if "emission" in objectives:
        assert own.collections[0].get_array().tolist() == result.front["emission_t_h"].tolist()
