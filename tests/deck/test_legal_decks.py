"""Every deck that Fortran IV would read as the guide describes reads the same here."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

import ilsd
from ilsd.deck import columns
from ilsd.deck.cards.card import Card
from tests.support.punching import cards, errors, inserted, punch, read, without
from tests.support.samples import (
    EQUATIONS,
    FUNCTIONS,
    ROOT,
    TWO_CLASSES,
    lone_sewer,
    random_options,
)

CASES = ROOT / "tests" / "data" / "cases"


def case(name):
    return ilsd.read_deck(CASES / f"{name}.deck")


@pytest.mark.parametrize(
    ("name", "control", "cost"),
    [
        ("blank-cost-card", "blank-cost-card-control", 3100),
        ("blank-rain-card", "blank-rain-card-control", 2046),
        ("integer-time-step", "integer-time-step-control", 3064),
        ("exponent-forms", "exponent-forms-control", 7505),
        ("typed-1e25", "typed-1e25-control", 2734),
        ("stacked", "stacked-control", 3064),
        ("stacked-centred", "stacked-control", 3064),
    ],
)
def test_a_deck_reads_as_its_plainly_punched_twin(name, control, cost):
    problem = case(name)
    assert replace(problem, title="") == replace(case(control), title="")
    assert round(ilsd.design(problem).total_cost) == cost


def test_an_si_deck_that_prices_nothing_needs_no_prices():
    design = ilsd.design(case("si-existing"))
    (sewer,) = design.sewers
    assert (sewer.design_flow, sewer.capacity) == pytest.approx((0.2, 0.2851), abs=5e-5)
    assert (design.total_cost, design.warnings) == (0, ())


def test_rounding_noise_in_an_area_counts_as_none():
    problem = case("tiny-negative-area")
    rest = 0.25 - 0.25 * 90 / 100 - 0.25 * 10 / 100
    noisy = replace(problem, inflows=(replace(problem.inflows[0], noncontributing=rest),))
    assert rest < 0 and round(ilsd.design(noisy).total_cost) == 1917


def with_zeros_and_defaults(draw, problem):
    """So that whole cards, and the starts and ends of lists, can be left blank."""

    def sometimes(values):
        return tuple(0.0 for _ in values) if draw.random() < 0.4 else values

    def padded(values):
        before, after = ((0.0,) * draw.choice([0, 1, 2, 8, 9]) for _ in range(2))
        return before + values + after

    prices, rain, criteria = problem.prices, problem.rain, problem.criteria
    if prices is FUNCTIONS:
        sizes = draw.choice([{}, {"sizes": (12.0, 30.0)}, {"built_in_count": draw.choice([9, 20])}])
        terms = {key: sometimes(getattr(prices, key)) for key in ("manhole", "pipe")}
        prices = replace(prices, **sizes, **terms)
    elif prices is TWO_CLASSES:
        soils = [replace(soil, rates=sometimes(soil.rates)) for soil in prices.soils]
        manholes = replace(prices.manholes, rates=sometimes(prices.manholes.rates))
        prices = replace(prices, soils=tuple(soils), manholes=manholes)
    if rain and draw.random() < 0.5:
        rain = replace(rain, losses=ilsd.Losses.defaults(problem.units))
    if rain and isinstance(rain.storm, ilsd.Hyetograph):
        rain = replace(rain, storm=replace(rain.storm, depths=padded(rain.storm.depths)))
    inflows = [
        replace(each, flows=padded(each.flows)) if isinstance(each, ilsd.TabulatedInflow) else each
        for each in problem.inflows
    ]
    return replace(
        problem,
        title=draw.choice(["", "    1", "A TITLE".center(80).rstrip(), "    1    2      100."]),
        criteria=draw.choice([criteria, ilsd.Criteria.defaults(problem.units)]),
        prices=prices,
        rain=rain,
        inflows=tuple(inflows),
    )


def spellings(text, field):
    """The ways to punch a number, each of the field's width."""
    sign, digits = "-" * text.startswith("-"), text.lstrip("-")
    right, anywhere = [text], []
    if field.kind == "I":
        right += [text.zfill(field.width), f"{sign or '+'}{digits}"]
    else:
        number = Decimal(digits).normalize()
        whole, power = "".join(map(str, number.as_tuple().digits)), number.as_tuple().exponent
        plain = f"{number:f}"
        pointed = plain if "." in plain else f"{plain}."
        anywhere = [sign + pointed, f"{sign}{pointed}0", f"{sign or '+'}0{pointed}"]
        right += [sign + plain, f"{sign or '+'} {pointed}"]
        for mantissa, exponent in ((f"{whole}.", power), (f".{whole}", power + len(whole))):
            forms = ["E{}", "E{: 03d}", "{:+d}", "D{:+03d}", " E{}"]
            right += [sign + mantissa + form.format(exponent) for form in forms]
        right += [f"{sign}{whole}E{power}", f"{sign}{whole}{power:+d}"]
    placed = [each.rjust(field.width) for each in right + anywhere]
    placed += [pad(each, field.width) for each in anywhere for pad in (str.ljust, str.center)]
    return [each for each in placed if len(each) == field.width]


def repunched_field(draw, card, field, units):
    text, blank = card.typed(field.key), " " * field.width
    if not text:
        unsaid = isinstance(field.default, str) and not field.key.endswith("_crown")
        if field.may_be_unlimited and draw.random() < 0.2:
            return "1.E25".rjust(field.width)
        return draw.choice(spellings("0", field)) if unsaid and draw.random() < 0.1 else blank
    # A list of prices may be blank as a whole, but may not stop short of its count.
    is_zero = field.zero_if_blank and not any(card.values.values())
    is_default = float(text) == field.default_in(units) and not field.key.startswith("soils")
    if is_zero or (is_default and draw.random() < 0.85):
        return blank
    return draw.choice(spellings(text, field))


def repunched(draw, problem):
    deck = read(lines := ilsd.write_deck(problem).splitlines())
    numbered, extra_cards = draw.random() < 0.3, []
    for source in deck.cards[1:]:
        card, text = source if isinstance(source, Card) else source.card(), ""
        for field in card.form.fields:
            text = text.ljust(field.first - 1) + repunched_field(draw, card, field, problem.units)
        if numbered and card.width < 80:
            text = text.ljust(72) + f"DECK{card.line.number:04d}"
        lines[card.line.number - 1] = text
        if card.form is columns.NETWORK_2 and lines[card.line.number][:10].strip():
            extra_cards += [card.line.number + 1] * (draw.random() < 0.3)
    for number in reversed(extra_cards):
        lines = inserted(lines, number, "")  # a NETWORK card 3 of defaults
    return lines + draw.choice([[], [], ["", ""], ["END OF DATA".center(60)], [" 9999"], cards()])


def test_one_problem_punched_in_many_legal_ways():
    for seed in range(150):
        draw = random.Random(seed)
        problem = with_zeros_and_defaults(draw, random_options(seed))
        lines = repunched(draw, problem)
        assert read(lines).problem == problem, "\n".join(lines)


def test_a_card_of_risk_terms_may_be_blank():
    risk = replace(EQUATIONS, equations=((0.0,) * 4, EQUATIONS.equations[1]))
    problem = lone_sewer(problem={"risk": risk})
    lines = ilsd.write_deck(problem).splitlines()
    assert read(["" if line.split() == ["0."] * 4 else line for line in lines]).problem == problem


def test_blank_cards_and_spacing_in_one_deck():
    lines = (CASES / "blank-cost-card.deck").read_text().splitlines()
    double_spaced = [each for line in lines for each in (line, "")]
    for spaced in (double_spaced, inserted(lines, 3, ""), inserted(lines, 11, "")):
        deck = read(spaced)
        assert (deck.problem, deck.warnings) == (case("blank-cost-card"), [])


def test_blank_lines_that_count_out_in_two_ways_draw_a_warning():
    lines = inserted(without(cards(), 3, 4, 5), 3, "", "                 4.5", "", "")
    assert "more than one way" in read(lines).warnings[0].text


def test_a_list_that_stops_short_ends_in_zeros_with_a_warning():
    lines = ilsd.write_deck(lone_sewer(ilsd.TabulatedInflow(1, (1.0, 4.0, 2.0)))).splitlines()
    deck = read(punch(lines, len(lines), 21, " " * 10))
    assert deck.problem.inflows[0].flows == (1.0, 4.0, 0.0)
    assert "calls for 3 values on HG card 3, but there are 2" in deck.warnings[0].text


def test_a_blank_ground_is_zero_only_near_the_sea():
    lines = (CASES / "typed-1e25-control.deck").read_text().splitlines()
    lines = punch(lines, 18, 11, " " * 10)
    ((number, text),) = errors(lines)
    assert number == 18 and "GEL) is blank" in text
    deck = read(punch(lines, 16, 11, "        2."))
    assert deck.problem.outlet.ground == 0 and "read as 0" in deck.warnings[0].text


def test_no_limit_on_velocity_survives_the_cards():
    problem = ilsd.with_settings(lone_sewer(), {"criteria.max_velocity": "none"})
    assert read(ilsd.write_deck(problem).splitlines()).problem == problem
