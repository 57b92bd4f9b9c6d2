"""COCO_RELATIVE_VALUE against separate fits, prices, details and greeks."""

import random

import pytest

import udfs
from tests.analytics.issuers import AT1, AT1S, MARKET, at_intensity, fit, quoted, records
from tests.sheets import block, book, unitless
from udfs import CellError
from udfs.functions import call
from xl_coco import InputError

ERRORS = [2.0, -1.5, 0.5, -2.5, 1.0, 0.0]
COLUMNS = ["name", "price", "fair_price", "cheap_points", "cheap_bp", "implied_intensity", "extension_probability"]
COLUMNS += ["expected_life", "spread_duration", "rate_duration", "issuer", "reset_spread", "comparables"]
COLUMNS += ["fair_intensity", "notes"]


def value(bonds, model="intensity", *more, market=MARKET):
    return records(udfs.COCO_RELATIVE_VALUE(book(*bonds), market, model, *more))


def fair_price(bonds, index, model="intensity", *more):
    others = udfs.COCO_FIT(book(*bonds[:index], *bonds[index + 1 :]), MARKET, model, *more)
    return udfs.COCO_PRICE(block(bonds[index]), MARKET, others)


@pytest.mark.parametrize(
    "more", [(), (None, "robust"), ("intensity, intensity_target",)], ids=["plain", "robust", "two labels"]
)
def test_a_fair_price_is_that_of_a_fit_to_the_other_bonds(more):
    bonds = at_intensity(0.04, ERRORS)[:5]
    for index, row in enumerate(value(bonds, "intensity", *more)):
        assert row["fair_price"] == pytest.approx(fair_price(bonds, index, "intensity", *more), abs=0.003)
        assert row["cheap_points"] == pytest.approx(row["fair_price"] - row["price"])


def test_noisy_quotes_and_imminent_calls_all_get_that_answer():
    draw = random.Random(5)
    for _ in range(4):
        bonds = [
            AT1
            | {"coupon": draw.uniform(0.03, 0.09), "first_call": call, "reset_spread": draw.uniform(0.025, 0.06)}
            | {"price": draw.uniform(60, 100)}
            for call in (0.01, 0.2, draw.uniform(1, 4), draw.uniform(4, 9))
        ]
        expected = [fair_price(bonds, index) for index in range(len(bonds))]
        assert [row["fair_price"] for row in value(bonds)] == pytest.approx(expected, abs=0.01)


def test_each_column_is_what_the_other_functions_give():
    bonds = at_intensity(0.04, ERRORS)
    for bond, row in zip(bonds, value(bonds), strict=True):
        assert list(row) == COLUMNS
        own = block(bond), MARKET, block(model="intensity", intensity=row["implied_intensity"])
        details, risk = dict(udfs.COCO_DETAILS(*own)), unitless(udfs.COCO_GREEKS(*own))
        assert details["clean_price"] == pytest.approx(bond["price"], abs=1e-4)
        for label in COLUMNS[6:10]:
            assert row[label] == pytest.approx((details | risk)[label], rel=1e-5)
        fair = block(model="intensity", intensity=row["fair_intensity"], basis=row["cheap_bp"] / 1e4)
        assert udfs.COCO_PRICE(block(bond), MARKET, fair) == pytest.approx(bond["price"], abs=0.003)


@pytest.mark.parametrize(
    ("held", "planted"),
    [
        ({"model": "cet1", "cet1_target": 0.14, "reversion": 0.5, "cet1_vol": 0.15}, {"surprise_rate": 0.03}),
        ({"model": "equity"}, {"trigger_price": 2.5}),
    ],
)
def test_under_other_models(held, planted):
    bonds = quoted(AT1S[1:5], held | planted, [-1.0])
    cheap, *_ = value(bonds, block(held))
    assert cheap["cheap_points"] == pytest.approx(1, abs=0.002)
    assert cheap["cheap_bp"] == pytest.approx(1e4 / cheap["price"] / cheap["spread_duration"], rel=0.02)
    assert {label: cheap[f"fair_{label}"] for label in planted} == pytest.approx(planted, rel=1e-3)


def test_issuers_are_fitted_apart_however_they_are_spelt():
    safe, risky = at_intensity(0.02, issuer="Alder Bank")[:3], at_intensity(0.09, issuer="Birch")[:2]
    safe[1]["issuer"] = "ALDER  BANK"
    alone = [safe[0] | {"issuer": "Cedar"}, safe[0] | {"issuer": None}, safe[1] | {"issuer": None}]
    rows = value([safe[0], risky[0], safe[1], risky[1], safe[2], *alone])
    assert [row["cheap_points"] for row in rows[:5]] == pytest.approx([0] * 5, abs=0.002)
    assert [row["comparables"] for row in rows] == [2, 1, 2, 1, 2, 0, 0, 0]
    for row in rows[5:]:
        assert (row["fair_price"], row["implied_intensity"]) == ("", pytest.approx(0.02))


def test_a_bad_row_fails_alone_and_a_bond_with_no_price_still_has_a_fair_one():
    good, market = at_intensity(0.04, ERRORS)[:3], [*MARKET, ["valuation_date", "2025-06-30"]]
    odd = [
        {"coupon": "high"},
        {"price": 900},
        {"loss_absorption": "none"},
        {"called_on": "2025-01-02"},
        {"price": None},
    ]
    rows = value([*good, *(good[0] | each for each in odd)], market=market)
    assert rows[:3] == value(good, market=market)
    for row, words in zip(rows[3:6], ("coupon", "900", "default_share"), strict=True):
        assert isinstance(row["fair_price"], CellError)
        assert words in row["notes"]
    assert rows[6]["fair_price"] == "redeemed"
    at_fit = good[0]["price"] + fit(good, market=market)["price_error A"]
    assert (rows[7]["fair_price"], rows[7]["cheap_bp"]) == (pytest.approx(at_fit, abs=0.003), "")


def test_the_shape_is_fixed_and_each_row_stays_beside_its_bond():
    header, first, second = book(*[AT1S[0] | {"coupon": "high", "price": 90}] * 2)
    blank = [None] * len(header)
    rows = call("COCO_RELATIVE_VALUE", [[header, first, blank, second, blank, blank], MARKET, "intensity"])
    assert (rows[0], [row[0] for row in rows[1:]]) == (COLUMNS, ["A", "", "A"])


def test_a_bond_is_not_priced_from_itself_or_from_one_that_is_called():
    first, second = at_intensity(0.04, [3.0], bonds=AT1S[1:3])
    twice = value([first | {"isin": "XS1"}, first | {"isin": "XS1"}, second | {"isin": "XS2"}])
    assert [row["cheap_points"] for row in twice[:2]] == pytest.approx([-3, -3], abs=0.002)
    beside_called, called = value([second, first | {"called_on": 0.08, "price": 100.6}])
    assert beside_called["fair_price"] == ""
    assert "No intensity gives a price of 100.6" in called["notes"]
    assert called["spread_duration"] == pytest.approx(0.08, rel=0.01)


def test_the_notes_name_what_a_fair_price_should_not_be_trusted_for():
    stale, other, *_ = value(at_intensity(0.04, [-7.0]))
    assert "not stale" in stale["notes"]
    assert "rests on A" in other["notes"]
    assert value(at_intensity(0.04, [-7.0]), "intensity", None, "robust")[1]["cheap_points"] == pytest.approx(
        0, abs=0.002
    )
    short = AT1S[1] | {"first_call": 0.1, "reset_spread": 0.09}
    assert "say little" in value(at_intensity(0.02, bonds=[AT1S[3], short]))[0]["notes"]
    assert "Tier 2" in value(at_intensity(0.02, bonds=[AT1S[3], AT1S[2] | {"maturity": 11}]))[0]["notes"]
    assumed = block(model="cet1", cet1_target=0.14, reversion=0.5, cet1_vol=0.15)
    assert "call as certain" in value([AT1S[1] | {"price": 75}], assumed)[0]["notes"]
    few = value(at_intensity(0.04)[:2], "intensity", "intensity, intensity_target")[0]
    assert ("too few bonds" in few["notes"], few["fair_intensity_target"]) == (True, "")


def test_a_book_that_is_too_big_is_sent_to_a_run():
    slow = block(model="cet1", cet1_target=0.14, reversion=0.5, cet1_vol=0.15, engine="fortet")
    with pytest.raises(InputError, match="COCO_RELATIVE_VALUE_RUN"):
        value([AT1S[0] | {"price": 90}] * 500, slow)


def test_a_twin_under_another_isin_is_named():
    twin = AT1S[1] | {"name": "B 144A"}
    rows = value(at_intensity(0.04, bonds=[*AT1S[:3], twin]))
    assert ["another ISIN" in row["notes"] for row in rows] == [False, True, False, True]
    assert "B 144A" in rows[1]["notes"]


def test_a_bond_priced_for_an_imminent_call_is_not_called_stale_and_called_on_fixes_the_fit():
    near = AT1S[0] | {"first_call": 2 / 365, "price": 99.9}
    others = at_intensity(0.06, bonds=AT1S[1:4])
    own, *rows = value([near, *others])
    assert "give called_on" in own["notes"]
    assert all("leans on A" in row["notes"] and "stale" not in row["notes"] for row in rows)
    for row in value([near | {"called_on": 2 / 365}, *others])[1:]:
        assert row["cheap_points"] == pytest.approx(0, abs=0.01)
        assert "leans on" not in row["notes"]


def test_a_safe_call_that_moves_no_fit_gets_no_note():
    bonds = at_intensity(0.015, bonds=[AT1S[1] | {"name": "soon", "first_call": 0.05}, *AT1S[2:]])
    assert not any("leans on" in row["notes"] for row in value(bonds))


def test_two_bonds_that_disagree_name_each_other():
    first, second = value(at_intensity(0.1, [-8.0], bonds=AT1S[:2]))
    assert "comparable, B: either may be stale" in first["notes"]
    assert "comparable, A: either may be stale" in second["notes"]


def test_a_bond_with_no_call_has_no_extension_probability():
    bullet = {"name": "bullet", "coupon": 0.06, "maturity": 8, "price": 95.0}
    assert value([bullet])[0]["extension_probability"] == ""
