"""The grade line, against published figures and closed forms."""

import json
import math

import pytest
from pytest import approx

import ilsd
from ilsd import ENGLISH, ManholeLoss
from ilsd.hydraulics.grade import losses
from ilsd.hydraulics.part_full import normal_depth
from tests.support.existing_pipes import evaluated, existing
from tests.support.samples import DECKS


def full(flow, inches):
    """The area and the velocity head."""
    area = math.pi * (inches / 12) ** 2 / 4
    return area, (flow / area) ** 2 / 64.4


def lone_grade(flow, fall, tailwater=None, length=1000.0):
    """A 3 ft pipe whose downstream invert is at 600."""
    design = evaluated([existing(1, 2, (600 + fall, 600), length, 3.0)], {1: flow})
    return ilsd.grade_line(design, tailwater).sewers[0]


def test_normal_depth_in_example_1_of_the_steel_pipe_manual():
    # The manual reads a depth ratio of 0.56 off a chart, so its 1.68 is good to 0.015 ft.
    assert lone_grade(40.0, 10.0).normal_depth == approx(1.68, abs=0.01)


def test_the_losses_in_table_5_19_of_the_steel_pipe_manual():
    def junction(out, *inlets):
        carried = sum(math.prod(full(q, d)) * math.cos(math.radians(a)) for q, d, a in inlets)
        area, head = full(*out)
        return losses.junction_loss(head, area, carried, full(*inlets[0][:2])[0])

    (wide, slow), (narrow, fast) = full(145, 66), full(145, 54)
    found = (
        losses.bend_loss(slow, 30),
        losses.transition_loss(slow, fast, wide / narrow),
        losses.straight_loss(fast, 0),
        # The manual adds the step in diameter to the rise of the grade.
        junction((145, 54), (100, 48, 0), (45, 30, 30)) + 0.5,
        junction((100, 48), (20, 24, 0), (60, 36, 70), (20, 24, 70)) + 2.0,
    )
    assert found == approx((0.08, 0.14, 0.06, 0.87, 3.78), abs=0.005)


@pytest.mark.parametrize(
    ("flow", "slope", "ratio"), [(2.19, 0.073, 0.19), (4.29, 0.053, 0.29), (7.25, 0.053, 0.38)]
)
def test_pat_avenue_in_the_lecture_of_pitt_and_clark(flow, slope, ratio):
    assert normal_depth(flow, 1.5, slope, 0.013, ENGLISH) / 1.5 == approx(ratio, abs=0.01)


def test_alternative_2a_of_the_easterly_interceptor():
    """From a 2010 grade line study in Cleveland, downstream first. It found 600.97 ft."""
    inverts = [589.31, 589.75, 589.80, 589.93, 589.96, 590.26, 590.81, 591.48]
    lengths = [723.0, 66.0, 293.0, 66.0, 490.53, 248.72, 594.0]
    pipes = [(11.75, 0.015), (10.0, 0.013), (8.5, 0.013), (10.0, 0.013), *[(11.75, 0.015)] * 3]
    sewers = [
        existing(k + 2, k + 1, (inverts[k + 1], inverts[k]), lengths[k], *pipes[k])
        for k in range(7)
    ]
    design = evaluated(sewers[::-1], {8: 340.0})
    changes = [0.64, 0.64, 0.54, 0.54, 0.0, 0.0, 0.0]
    given = {k + 2: ManholeLoss(change=change) for k, change in enumerate(changes)}
    line = ilsd.grade_line(design, 599.62, losses=given)
    assert line.sewers[-1].manhole_level == approx(600.97, abs=0.2)


def test_a_drowned_pipe_loses_its_friction_and_a_velocity_head():
    grade, velocity = lone_grade(40.0, 1.0, 637.0), 40 / (math.pi * 1.5**2)
    friction = 1000 * (0.013 * velocity / 1.486 / 0.75 ** (2 / 3)) ** 2
    assert (grade.hgl_downstream, grade.hgl_upstream) == approx((637, 637 + friction), abs=1e-3)
    assert grade.manhole_level - grade.hgl_upstream == approx(velocity**2 / 64.4, abs=1e-3)
    assert grade.freeboard == approx(640 - grade.manhole_level)
    assert grade.surcharged and grade.above_ground


@pytest.mark.parametrize("tailwater", [None, 590.0])
def test_a_mild_pipe_falls_freely_through_critical_depth(tailwater):
    grade = lone_grade(20.0, 10.0, tailwater, length=5000.0)
    angle = 2 * math.acos(1 - 2 * (grade.hgl_downstream - 600) / 3)
    area, width = 9 / 8 * (angle - math.sin(angle)), 3 * math.sin(angle / 2)
    assert 20**2 * width / (32.2 * area**3) == approx(1, abs=0.01)
    assert grade.hgl_upstream == approx(610 + grade.normal_depth, abs=0.01)
    assert grade.regime == "subcritical" and not grade.surcharged


@pytest.mark.parametrize(("fall", "tail"), [(1.0, 2.8), (1.0, 1.7), (0.0, 1.7), (-0.3, 1.7)])
def test_a_profile_agrees_with_small_steps_along_the_pipe(fall, tail):
    depth, slope = tail, fall / 400
    for _ in range(4000):
        angle = 2 * math.acos(1 - 2 * depth / 3)
        area, width = 9 / 8 * (angle - math.sin(angle)), 3 * math.sin(angle / 2)
        friction = (20 * 0.013 / 1.486 / area / (area / (1.5 * angle)) ** (2 / 3)) ** 2
        friction = max(friction, (20 / 667.0) ** 2)  # no less than when full
        depth += 0.1 * (friction - slope) / (1 - 20**2 * width / (32.2 * area**3))
    grade = lone_grade(20.0, fall, 600 + tail, length=400.0)
    assert grade.hgl_upstream == approx(600 + fall + depth, abs=0.005)


def test_a_steep_pipe_is_controlled_from_upstream():
    free, drowned = lone_grade(20.0, 25.0), lone_grade(20.0, 25.0, 606.0)
    assert free.hgl_upstream == drowned.hgl_upstream == approx(625 + free.critical_depth)
    assert free.hgl_downstream == approx(600 + free.normal_depth, abs=0.01)
    assert free.regime == "supercritical" and drowned.hgl_downstream == approx(606)


def test_backwater_stops_at_a_drop():
    sewers = [existing(1, 2, (621, 620), 500.0, 3.0), existing(2, 3, (601, 600), 500.0, 3.0)]
    design = evaluated(sewers, {1: 20.0})
    free, drowned = (ilsd.grade_line(design, level).sewers[1] for level in (None, 610.0))
    assert free == drowned and free.hgl_downstream == approx(620 + free.critical_depth)


def test_coordinates_give_the_angle_of_a_bend():
    sewers = [existing(1, 2, (602, 601), 500.0, 3.0), existing(2, 3, (601, 600), 500.0, 3.0)]
    design = evaluated(sewers, {1: 20.0})
    plan = {1: (0, 0), 2: (500, 0), 3: (500 + 250 * math.sqrt(3), 250)}
    straight, bent = (ilsd.grade_line(design, 610.0, each) for each in (None, plan))
    head = (20 / (math.pi * 1.5**2)) ** 2 / 64.4
    assert straight.sewers[0].manhole_loss == approx(0.05 * head, rel=0.002)
    assert bent.sewers[0].manhole_loss == approx((0.05 + 0.25 / math.sqrt(3)) * head, rel=0.002)
    assert "no coordinates" in " ".join(straight.assumptions)
    assert "no coordinates" not in " ".join(bent.assumptions)


@pytest.mark.parametrize(
    ("head", "turn", "loss"), [(0.41, 45, 0.12), (0.46, 60, 0.29), (0.66, 90, 0.88)]
)
def test_the_bends_after_table_5_26_of_the_steel_pipe_manual(head, turn, loss):
    assert bend(head, turn).sewers[0].manhole_loss == approx(loss, abs=0.005)


def test_a_bend_beyond_the_data_draws_a_warning():
    assert "more than 90 degrees" not in " ".join(bend(0.5, 90).warnings)
    line = bend(0.5, 120)
    assert line.sewers[0].manhole_loss == approx(1.33 * 1.5 * 0.5, rel=0.002)
    assert "more than 90 degrees at manhole 2" in " ".join(line.warnings)


def bend(head, turn):
    """Two drowned pipes with this velocity head."""
    sewers = [existing(1, 2, (602, 601), 500.0, 3.0), existing(2, 3, (601, 600), 500.0, 3.0)]
    design = evaluated(sewers, {1: math.sqrt(64.4 * head) * math.pi * 1.5**2})
    end = math.cos(math.radians(turn)), math.sin(math.radians(turn))
    return ilsd.grade_line(design, 610.0, {1: (-1, 0), 2: (0, 0), 3: end})


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_every_sample_deck(cli, deck):
    sewers = json.loads(cli("hgl", deck, "--format", "json").out)["sewers"]
    levels = {sewer["upstream"]: sewer["manhole_level"] for sewer in sewers}
    for sewer in sewers:
        assert sewer["manhole_level"] >= sewer["hgl_upstream"]
        assert sewer["egl_upstream"] >= sewer["egl_downstream"]
        if sewer["regime"] != "supercritical":
            assert sewer["hgl_downstream"] >= levels.get(sewer["downstream"], -math.inf) - 1e-6
