import numpy as np
import pytest
from scipy.signal import lsim

from demand.bridge.assembly import assemble
from demand.bridge.frame import Frame, Point
from demand.opensees.history import analyse
from demand.opensees.modal import periods
from demand.opensees.settings import Settings
from demand.opensees.static import apply_gravity
from demand.opensees.worker import run_in_worker
from demand.structure import Excitation
from hazard.arrays import GRAVITY
from tests.demand.bridge.examples import (
    ELASTIC,
    HEIGHT,
    INERTIA,
    MODULUS,
    RUBBER,
    SPAN,
    STIFF_DECK,
    WEIGHT,
    at_rest,
    modes_of,
    push,
    shaking,
    two_spans,
)

MASS = 2 * SPAN * WEIGHT / GRAVITY
STIFFNESS = 3 * MODULUS * INERTIA / HEIGHT**3
PERIOD = 2 * np.pi * (MASS / STIFFNESS) ** 0.5
WHOLE = Settings(trim_start=0, trim_end=0, free_vibration=0)
GIRDER = STIFF_DECK | {"area": 4.0, "inertia": 1.5}


def shaken(bridge, excitation):
    return run_in_worker(analyse, bridge, excitation, WHOLE)


@pytest.mark.parametrize("model", ["planar", "3d"])
def test_an_elastic_bridge_has_its_hand_calculated_period(model):
    bridge = two_spans(ELASTIC | {"density": 2.4}, {"cap_weight": 200}, model=model)
    mass = MASS + 200 / GRAVITY + 2.4 * 1.5 * HEIGHT / 2
    expected = 2 * np.pi * (mass / STIFFNESS) ** 0.5
    assert modes_of(bridge).periods[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("damping", ["stiffness", "rayleigh"])
@pytest.mark.parametrize("model", ["planar", "3d"])
def test_an_elastic_bridge_has_an_oscillators_peak_response(model, damping):
    motion, omega = shaking(), 2 * np.pi / PERIOD
    ground = motion.acceleration[0] * GRAVITY
    oscillator = ([-1], [1, 2 * 0.05 * omega, omega**2])
    exact = lsim(oscillator, ground, np.arange(ground.size) * motion.dt)[1]
    edps = shaken(two_spans(model=model, damping={"type": damping}), motion).edps
    assert edps["pier_drift"] * HEIGHT == pytest.approx(np.abs(exact).max(), rel=0.005)
    # The first joint opens as the deck moves forward, and the last as it moves back.
    assert edps["abutment1_unseating"] == pytest.approx(exact.max(), rel=0.005)
    assert edps["abutment2_unseating"] == pytest.approx(-exact.min(), rel=0.005)


def test_a_deck_on_a_key_with_a_dashpot_is_a_damped_oscillator():
    stiffness, motion = 2e4, shaking()
    dashpot = 2 * 0.05 * (stiffness * MASS) ** 0.5
    key = {"type": "shear_key", "strength": stiffness, "deformations": [1, 2, 3]}
    bridge = two_spans(
        ELASTIC | {"inertia": 2000.0},
        {"connection": ["roller", "key"]},
        {"key": key | {"dashpot": dashpot}},
        damping={"ratio": 0},
    )
    ground = motion.acceleration[0] * GRAVITY
    oscillator = ([-MASS], [MASS, dashpot, stiffness])
    exact = lsim(oscillator, ground, np.arange(ground.size) * motion.dt)[1]
    peak = shaken(bridge, motion).edps["key_continuous"]
    assert peak == pytest.approx(np.abs(exact).max(), rel=0.01)


@pytest.mark.parametrize("dashpot", [None, 200])
def test_a_deck_that_has_broken_its_key_feels_only_friction_and_no_damping(dashpot):
    key = {"type": "shear_key", "strength": 50, "deformations": [0.001, 0.002, 0.003]}
    slider = {"type": "sliding_bearing", "stiffness": 1e5, "friction": 0.02}
    bridge = two_spans(
        ELASTIC | {"inertia": 200.0},
        {"connection": ["slider", "key"]},
        {"key": key | {"dashpot": dashpot}, "slider": slider},
        "slider",
        damping={"ratio": 0.2},
    )
    steady = np.zeros((3, 201))
    steady[0] = -0.1
    opening = shaken(bridge, Excitation(steady, 0.01)).channels["abutment1_opening"]
    sliding = np.diff(opening, 2)[100:-2] / 0.01**2 / GRAVITY
    assert sliding == pytest.approx(0.1 - 0.02, rel=0.01)


@pytest.mark.parametrize("model", ["planar", "3d"])
@pytest.mark.parametrize("elements", [1, 2, 3])
def test_dead_load_gives_a_continuous_beams_moments_and_reactions(model, elements):
    bridge = two_spans(
        pier={"connection": "rubber"},
        parts={"rubber": RUBBER | {"count": 2}},
        deck=GIRDER | {"elements": elements},
        model=model,
        forces=True,
    )
    channels, load = at_rest(bridge), WEIGHT * SPAN
    assert bridge.axial_load(1) == pytest.approx(1.25 * load)
    assert channels["pier1_axial_force"] == pytest.approx(1.25 * load, rel=0.01)
    assert channels["pier1_rubber_normal_force"] == pytest.approx(1.25 * load / 2, rel=0.01)
    for station in ("span1_end", "span2_start"):
        assert channels[f"{station}_moment"] == pytest.approx(-load * SPAN / 8, rel=0.02)
    assert channels["span1_middle_moment"] == pytest.approx(load * SPAN / 16, rel=0.02)


@pytest.mark.parametrize("model", ["planar", "3d"])
def test_friction_follows_the_normal_force_and_ends_as_the_deck_lifts_off(model):
    slider = {"type": "sliding_bearing", "stiffness": 2e4, "friction": 0.05}
    bridge = two_spans(parts={"steel": slider}, ends="steel", model=model, deck=GIRDER, forces=True)
    motion = shaking(seconds=4)
    motion.acceleration[2] = 3 * np.roll(motion.acceleration[0], 30)
    history = shaken(bridge, motion)
    normal = history.channels["abutment1_steel_normal_force"]
    shear = history.channels[
        "abutment1_steel_force" if bridge.planar else "abutment1_steel_along_force"
    ]
    assert history.status == "ok"
    assert normal.min() == 0 and normal.max() > 2 * normal[0]
    assert (np.abs(shear) <= 0.06 * normal).all()  # the tilt of the deck's end adds a little
    assert np.abs(shear).max() > 1.5 * 0.05 * normal[0]


def test_an_expansion_joint_makes_two_simple_spans_that_pound():
    parts = {"rubber": RUBBER, "contact": {"type": "pounding", "gap": 0.02, "stiffness": 1e9}}
    pier = {"connection": "roller", "joint": "contact"}
    bridge = two_spans(pier=pier, parts=parts, ends="rubber", forces=True)
    assert at_rest(bridge)["span1_middle_moment"] == pytest.approx(WEIGHT * SPAN**2 / 8)
    result = push(bridge, 0.05, steps=10)
    assert result.load_factor[-1] == pytest.approx(2500 * (0.05 + 0.03), rel=1e-3)
    assert result.channels["pier1_right_opening"][-1] == pytest.approx(0.03, rel=1e-3)
    assert result.channels["pier1_left_opening"][-1] == pytest.approx(-0.05, rel=1e-3)


def test_a_row_of_bearings_resists_the_decks_rolling_by_its_spacing():
    row = {"type": "pin", "count": 3, "spacing": 2.0, "vertical_stiffness": 1e3}
    parts = {"row": row, "point": {"type": "pin", "spacing": 0}}
    deck = STIFF_DECK | {"width": 12.0}
    bridge = two_spans(pier={"connection": "point"}, parts=parts, ends="row", model="3d", deck=deck)
    inertia, stiffness = MASS * 12**2 / 12, 2 * 1e3 * 2 * 2.0**2
    rolling = run_in_worker(lambda ops: (bridge.build(ops), periods(ops, 1))[1])[0]
    assert rolling == pytest.approx(2 * np.pi * (inertia / stiffness) ** 0.5, rel=1e-3)


def test_skew_wall_piers_turn_the_modal_axes_by_the_skew():
    wall = ELASTIC | {"transverse_inertia": 100.0}
    rubber = RUBBER | {"count": 6, "spacing": 2.0}
    bridge = two_spans(
        wall, {"connection": "rubber"}, {"rubber": rubber}, "rubber", model="3d", skew=20
    )
    found = modes_of(bridge)
    along, across, _ = found.participation[0]
    assert np.degrees(np.arctan(across / along)) == pytest.approx(20, abs=0.1)
    stiffness = 2 * 15000 + 1 / (1 / 15000 + 1 / STIFFNESS)
    assert found.periods[0] == pytest.approx(2 * np.pi * (MASS / stiffness) ** 0.5, rel=1e-3)


def test_backfill_at_a_skew_abutment_pushes_square_to_its_wall():
    soil = {"type": "backfill", "gap": 0.0, "stiffness": 1e5, "strength": 1e5}
    free, held = (
        push(two_spans(parts={"soil": soil}, ends=ends, model="3d", skew=30), 0.01, steps=2)
        for ends in ("roller", ["roller", "soil"])
    )
    added = held.load_factor[-1] - free.load_factor[-1]
    assert added == pytest.approx(1e5 * np.cos(np.radians(30)) ** 2 * 0.01, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "edp", "limit"),
    [
        ({"collapse_drift": 0.002}, "pier_drift", 0.002),
        (
            {"abutments": [{"connection": "roller", "seat_width": 0.02}] * 2},
            "unseating_abutment",
            0.02,
        ),
    ],
)
def test_an_analysis_ends_as_a_pier_topples_or_a_span_leaves_its_seat(changes, edp, limit):
    history = shaken(two_spans(**changes), shaking())
    assert history.status == "collapsed"
    assert limit < history.edps[edp] < 1.2 * limit


def test_identical_support_motions_give_the_response_to_uniform_shaking():
    springs = {"piles": {"type": "springs", "horizontal": 1e5, "rocking": 2e6}}
    bridge = two_spans(
        pier={"foundation": "piles"}, parts={"r": RUBBER}, ends="r", foundations=springs
    )
    motion = shaking()
    at_supports = Excitation(np.stack([motion.acceleration] * 3), motion.dt)
    assert shaken(bridge, at_supports).edps == pytest.approx(shaken(bridge, motion).edps, rel=0.005)


def test_a_bridge_stands_on_nodes_that_another_model_supplies():
    bridge = two_spans(deck=GIRDER | {"area": 500.0})

    def job(ops):
        frame = Frame(ops, planar=True, first_tag=5000)
        places = zip(bridge.support_positions(), (3.0, 3.0 - HEIGHT, 3.0), strict=True)
        bases = [frame.node(Point(100 + x, 0, up), fixed=True) for x, up in places]
        built = assemble(bridge, frame, bases)
        frame.load_weight()
        apply_gravity(ops)
        ops.reactions()
        carried = sum(ops.nodeReaction(node, 2) for node in bases)
        return carried, periods(ops, 1)[0], frame.place(built.tops["pier1"])

    carried, period, top = run_in_worker(job)
    assert carried == pytest.approx(MASS * GRAVITY)
    assert period == pytest.approx(PERIOD, rel=1e-4)
    assert top == (100 + SPAN, 0, 3.0)
