from collections import Counter

import numpy as np
import pytest

from demand.ground.mesh import slice_mesh
from tests.demand.ground.examples import CLAY, DENSE, level_ground


def valley(**changes):
    keys = {
        "surface": [[0, 0], [20, 0], [40, -4], [60, 0]],
        "soils": {"sand": DENSE, "clay": CLAY},
        "layers": [
            {"soil": "clay", "bottom": [[0, -6], [20, -6], [40, -4]]},
            {"soil": "sand", "bottom": -20},
        ],
        "fills": [{"soil": "sand", "top": [[0, 5], [10, 5], [20, 0]]}],
        "mesh": {"height": 1.5, "width": 5},
    }
    return level_ground(DENSE, **keys | changes)


def areas(mesh):
    x, z = np.moveaxis(mesh.coordinates[mesh.corners], -1, 0)
    return (x * np.roll(z, -1, axis=1) - z * np.roll(x, -1, axis=1)).sum(axis=1) / 2


def test_the_elements_fill_each_layer_exactly_even_where_it_thins_out():
    mesh = slice_mesh(valley())
    inside, clay = mesh.thickness == 5, np.array(mesh.soils) == "clay"
    assert areas(mesh).min() > 0
    assert areas(mesh)[inside].sum() == pytest.approx(60 * 20 - 40 * 4 / 2 + 75)
    assert areas(mesh)[inside & clay].sum() == pytest.approx(20 * 6 + 20 * 6 / 2 + 20 * 4 / 2)


def test_the_mesh_has_no_cracks_and_no_element_over_the_stated_height():
    mesh = slice_mesh(valley(), piles=[22.0, 23.5, 47.0])
    edges = Counter(
        frozenset(pair)
        for corners in mesh.corners.tolist()
        for pair in zip(corners, [*corners[1:], corners[0]], strict=True)
        if pair[0] != pair[1]
    )
    rim = 2 * (len(mesh.lines) - 1) + len(mesh.lines[0]) + len(mesh.lines[-1]) - 2
    assert Counter(edges.values()) == {1: rim, 2: len(edges) - rim}
    assert max(np.diff(mesh.coordinates[line, 1]).max() for line in mesh.lines) <= 1.5 + 1e-9
    assert {22.0, 23.5, 47.0} <= set(mesh.coordinates[:, 0])


def test_a_soil_may_have_thinner_elements_than_the_rest():
    mesh = slice_mesh(valley(mesh={"height": 4, "width": 5, "heights": {"clay": "50 cm"}}))
    levels = mesh.coordinates[mesh.corners, 1]
    heights, clay = levels[:, 3] - levels[:, 0], np.array(mesh.soils) == "clay"
    assert heights[clay].max() == pytest.approx(0.5)
    assert 3 < heights[~clay].max() <= 4
    assert areas(mesh).sum() == pytest.approx(areas(slice_mesh(valley())).sum())


def test_a_layer_that_thins_out_leaves_no_sliver_and_no_hole():
    def least_height(mesh):
        return min(np.diff(mesh.coordinates[line, 1]).min() for line in mesh.lines)

    piles = [39.5]  # where the clay is 0.15 m thick
    sizes = {"height": 1.5, "width": 5}
    with_sliver = slice_mesh(valley(mesh=sizes), piles)
    without = slice_mesh(valley(mesh=sizes | {"thinnest": "30 cm"}), piles)
    assert least_height(with_sliver) == pytest.approx(0.15)
    assert least_height(without) >= 0.3
    assert areas(without).min() > 0
    assert areas(without).sum() == pytest.approx(areas(with_sliver).sum())


def test_a_point_is_found_in_its_own_layer():
    mesh = slice_mesh(valley())
    assert [mesh.soils[mesh.element_at(12, z)] for z in (1, -5.9, -6.1)] == ["sand", "clay", "sand"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"layers": [{"soil": "silt", "bottom": -20}]}, "'silt' is not one of the soils"),
        ({"layers": [{"soil": "sand", "bottom": 20}]}, "under the whole surface"),
        ({"layers": [{"soil": "sand", "bottom": [[0, -9], [9, -8]]}]}, "level base"),
        (
            {"layers": [{"soil": "clay", "bottom": -30}, {"soil": "sand", "bottom": -20}]},
            "from the top down",
        ),
        ({"mesh": {"heights": {"peat": 1}}}, "'peat' is not one of the soils"),
        ({"mesh": {"heights": {"clay": 0.5}, "thinnest": 0.3}}, "half of the least height, 0.5"),
        ({"surface": [[60, 0], [0, 0]]}, "x increasing"),
        ({"fills": [{"soil": "sand", "top": [[0, 5], [10, 5]]}]}, "ends in the air"),
        ({"points": {"sky": [40, -1]}}, "'sky' is outside"),
        ({"deconvolve_at": 70}, "between the sides"),
    ],
)
def test_a_ground_that_cannot_be_meshed_is_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        valley(**changes)


def test_a_mesh_too_fine_for_any_computer_is_refused_before_it_is_made():
    with pytest.raises(ValueError, match="over 50,000 elements"):
        slice_mesh(valley(surface=[[0, 0], [900, 0]], mesh={"height": 0.1, "width": 0.25}))
