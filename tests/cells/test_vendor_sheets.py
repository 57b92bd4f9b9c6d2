"""Invented bonds under the headers and in the words of each vendor, against the same bonds in our own labels."""

from datetime import date

import pytest

import udfs
from tests.cells.exports import MARKET, NA, read, rows_of
from tests.sheets import book
from udfs import CellError
from udfs.cells import headers
from xl_coco import DayCount, Frequency, InputError, LossAbsorption, Maturity

PERPETUAL = {"coupon": 0.0725, "frequency": 2, "maturity": "perpetual", "price": 104.5, "day_count": "30E/360"}
DATED = {"coupon": 0.04, "frequency": 1, "maturity": "2034-10-20", "price": 99.5, "day_count": "30E/360"}
CALLS = {"first_call": "2028-12-03"}, {"first_call": "2029-10-20"}
RESETS = (
    CALLS[0] | {"reset_spread": 0.044, "reset_index": "EUSA5"},
    CALLS[1] | {"reset_spread": 0.018, "reset_index": "EUSA5"},
)
NO_MORE = {}, {}

SHEETS = {
    "Bloomberg formulas": (
        RESETS,
        "SECURITY_DES|CPN|CUR_CPN|CPN_TYP|CPN_FREQ|DAY_CNT|DAY_CNT_DES|MATURITY|MTY_TYP|FIRST_CALL_DT_ISSUANCE|"
        "RESET_IDX|FLT_SPREAD|FLOATER|PX_MID|PAR_AMT|CAPITAL_TRIGGER_TYPE|INT_ACC|YAS_RISK|px_last().DATE",
        f"LARCH 7 1/4 PERP|7.25|{NA}|VARIABLE|2|20|ISMA-30/360|{NA}|PERP/CALL|12/03/2028|"
        "EUSA5 BGN Curncy|440|Y|104.5|1000|Mechanical|0.26|3.1|06/16/2025",
        f"LARCH 4 10/20/34|4|{NA}|VARIABLE|1|23|ISMA-30/360 NON-EO|10/20/2034|CALLABLE|10/20/2029|"
        f"EUSA5|180|Y|99.5|1000|{NA}|2.6|3.9|06/16/2025",
    ),
    "LSEG": (
        RESETS,
        "DocumentTitle|IssuerCommonName|RCSCurrencyLeaf|TR.FiCouponRate|RCSCouponTypeLeaf|CouponFrequencyDescription|"
        "Day Count|TR.FiMaturityDate|TR.FirstCallDate|Reference Rate|Margin|CF_BID|CF_ASK|FaceOutstandingUSD|"
        "AssetStatusDescription|MainSuperRIC|TR.IsTLACEligible|Coupon Class",
        "Larch, 7.25% perp|Larch|Euro|7.25|Fixed Resettable|Semiannually|30E/360 ISMA|NaT|2028-12-03T00:00:00.000Z|"
        "6M Euribor 5Y mid-swap|4.4|104|105|5e8|Issued|XS1=|N|Variable",
        "Larch, 4% 2034|Larch|Euro|4|Fixed Resettable|Annually|30E/360 ISMA|2034-10-20|2029-10-20|"
        "5Y EUR Swap rate|1.8|99|100|2e8|Issued|XS2=|Y|Variable",
    ),
    "iBoxx": (
        CALLS,
        "Date|Price Type|FX Version|Index ISIN_CPi|ISIN|Local 1|Ticker|Last Coupon Date|Next Call Date|Final Maturity|"
        "Coupon|Coupon Frequency|Day Count Method|Notional Amount|Redemption Factor|Bid Price|Ask Price|"
        "Bid_Ask_Spread|Index Price|Ex-Dividend|Cash Payment|Market Value|Is Perpetual|Is FRN|1-3 Years",
        "2025-06-16|B|1|X|XS1|1|LARCH|2025-06-03|2028-12-03||7.25|2|30E/360|5e8|1|104|106|2|104.5|0|0|5e8|1|0|0",
        "2025-06-16|B|1|X|XS2|2|LARCH|2024-10-20|2029-10-20|2034-10-20|4|1|30E/360|2e8|1|99|101|2|99.5|0|0|2e8|0|0|0",
    ),
    "Cbonds": (
        CALLS,
        "Bond|ISIN / ISIN RegS|ISIN 144A|Coupon|Current coupon rate, %|Coupon frequency|Day count fraction|"
        "Maturity date|Next call date|Indicative price, %|ACI|Trade date|Status|Integral multiple",
        "Larch, 7.25% perp., EUR|XS1|US1|7.25% until 2028|7.25|2 times per year|30E/360||03.12.2028|104.5|2.6|"
        "16.06.2025|outstanding|1000",
        "Larch, 4% 20oct2034, EUR|XS2||4% until 2029|4|1 time per year|30E/360|20.10.2034|20.10.2029|99.5|26|"
        "16.06.2025|outstanding|1000",
    ),
    "SIX": (
        NO_MORE,
        "ShortName|IssuerNameShort|ValorNumber|CouponRate|MaturityDate|ClosingPrice|PreviousClosingPrice|"
        "InterestFrequencyCode|AccruedInterestCalcCode|TradingBaseCurrency|NominalValue|LatestTradeDate",
        "7.25 LAR 23-99|Larch|1|7.25|99991231|104.5|104|2|A011|CHF|5000|20250613",
        "4 LAR 24-34|Larch|2|4|20341020|99.5|99|1|A013|CHF|5000|20250613",
    ),
    "A German exchange": (
        CALLS,
        "WKN|Bezeichnung|Emittent|Zinssatz|Zinszahlungen pro Jahr|Zinsmethode|Fälligkeit|Nächster Kündigungstermin|"
        "Geld|Brief|Rendite in %|Stückelung",
        "A1|Larch 23/unb.|Larch|7,250|halbjährlich|GERMAN:30/360|endlos|03.Dez.2028|104,00|105,00|5,8|200.000",
        "A2|Larch 24/34|Larch|4,000|jährlich|30E/360|20.Okt.2034|20.Okt.2029|99,00|100,00|4,1|100.000",
    ),
}


@pytest.mark.parametrize("vendor", SHEETS)
def test_a_sheet_gives_the_yields_of_its_term_sheets(vendor):
    more, *lines = SHEETS[vendor]
    exported = udfs.COCO_YIELDS(rows_of(lines, "|"), MARKET)
    typed = udfs.COCO_YIELDS(book(PERPETUAL | more[0], DATED | more[1]), MARKET)
    assert [row[1:] for row in exported] == [row[1:] for row in typed]
    assert not any(isinstance(cell, CellError) for row in exported for cell in row)


def test_an_index_providers_constituents():
    bonds = read(
        "Cusip,ISIN number,Description,Ticker,Current Coupon,Maturity Date,Current Price,Previous Price,Cash,LiborOAS,"
        "Years to Final Maturity,Face Value_LOC",
        "1,XS1,Larch Bank,LARCH,7.25,12/31/2049,104.5,104,0,310,24,500",
        "2,XS2,Larch Bank,LARCH,4,06/29/2049,99.5,99,0,150,24,200",
        "Total,,,,6.3,,103,,,,,700",
    )
    assert [bonds.inputs(0)[label] for label in ("coupon", "price", "maturity")] == [0.0725, 104.5, Maturity.PERPETUAL]
    assert "give a perpetual one in 2049" in " ".join(bonds.row_notes(1))
    assert "not bonds, and are passed over: 'Total'" in " ".join(bonds.notes())


@pytest.mark.parametrize("header", ["Spread", "Index", "Laufzeit", "Put/Call date", "Floating rate", "Reset", "Size"])
def test_a_header_that_could_mean_two_things_is_refused(header):
    with pytest.raises(InputError, match=f"'{header}' in terms is not a label"):
        read(f"Cpn,Maturity,{header}", "6,2030-01-15,1")


def test_the_prefix_of_a_field_is_not_taken_from_its_first_word():
    fields = "TR.FirstCallDate", "TR.FiFirstCallDate", "TR.FINALMATURITY"
    assert list(map(headers.label_for, fields)) == ["first_call", "first_call", "maturity"]


@pytest.mark.parametrize("header", ["PAR_AMT", "Par Value", "Nominal"])
def test_a_par_amount_is_a_position_only_in_a_funds_holdings(header):
    listed = read(f"Cpn,Maturity,{header}", "6,2030-01-15,1000")
    assert "notional" not in listed.inputs(0)
    assert "head it notional" in " ".join(listed.notes())
    assert read(f"Cpn,Maturity,{header},Weight (%)", "6,2030-01-15,1000,2").inputs(0)["notional"] == 1000


def test_a_face_amount_with_a_point_for_thousands_is_not_read_as_a_small_one():
    bonds = read("Kupon;Fälligkeit;Nominale;Gewichtung (%)", "6;2030-01-15;200.000;2", separator=";")
    with pytest.raises(InputError, match="could be two numbers"):
        bonds.inputs(0)


HOLDINGS = "Name|Market Value|Par Value|{}|Currency|FX Rate|Market Currency|Maturity|Coupon (%)"
IN_DOLLARS = "A|1,010,000.00|1,000,000.00|100.00|USD|1.00|USD|Nov 20, 2034|4.00"
IN_POUNDS = "B|1,230,000.00|1,000,000.00|{}|USD|0.74|GBP|Nov 20, 2034|4.00"


@pytest.mark.parametrize(
    ("header", "price", "is_read"), [("Price", 121.6, False), ("Price", 90.0, True), ("Local Price", 121.6, True)]
)
def test_a_price_in_the_funds_currency_is_refused(header, price, is_read):
    bonds = read(HOLDINGS.format(header), IN_DOLLARS, IN_POUNDS.format(price), separator="|")
    dollars, pounds = bonds.quoted([None, None])
    assert dollars[1] == 100
    assert pounds[1] == price if is_read else "converted into the fund's currency" in str(pounds)


def test_a_german_funds_holdings():
    bonds = read(
        "Emittententicker|Name|Anlageklasse|Marktwert|Nominale|Kurs|Marktwährung|Fälligkeit|Kupon (%)|Standort",
        "LARCH|LARCH BANK|Anleihen|412.000,00|400.000,00|102,50|EUR|31.Dez.2079|7,25|Schweden",
        "EUR|EUR CASH|Geldmarkt|9.000,00|9.000,00|100,00|EUR|-|0,00|Europäische Union",
        separator="|",
    )
    (bond,) = bonds.read(dict)
    assert [bond[label] for label in ("issuer", "notional", "price")] == ["LARCH", 400_000, 102.5]


@pytest.mark.parametrize(
    ("header", "mark", "words"),
    [
        ("Cpn Typ", "DEFAULTED", "may not pay"),
        ("Cpn Typ", "FLAT TRADING", "may not pay"),
        ("Defaulted", "Y", "may not pay"),
        ("Asset Status Description", "In Default", "may not pay"),
        ("Asset Status Description", "Called", "no called_on"),
        ("Status", "early redeemed", "no called_on"),
    ],
)
def test_a_bond_that_has_stopped_paying_has_no_yield(header, mark, words):
    stopped, live = read(f"Cpn,Maturity,{header}", f"6,2030-01-15,{mark}", "6,2030-01-15,").read(dict)
    assert words in str(stopped)
    assert live["coupon"] == 0.06


def test_months_between_coupons_are_not_read_as_coupons_a_year():
    header = "Cpn,Maturity,Coupon Frequency"
    in_months = read(header, "6,2030-01-15,6", "6,2030-01-15,12", "6,2030-01-15,3M").read(dict)
    assert all("could be months" in str(each) for each in in_months[:2])
    assert in_months[2]["frequency"] is Frequency.QUARTERLY
    assert read(header, "6,2030-01-15,6", "6,2030-01-15,2").inputs(0)["frequency"] is Frequency.BIMONTHLY


@pytest.mark.parametrize(
    ("name", "issuer"),
    [
        ("Sparebank 1 Rogn 23/PERP", None),
        ("Sparebank 1 Lind FRN", None),
        ("LARCH V7.25 PERP", "LARCH"),
        ("LARCH 7 ¼ PERP", "LARCH"),
        ("LARCH 4 10/20/34", "LARCH"),
        ("Larch 7.25% AT1", "Larch"),
    ],
)
def test_a_number_in_a_banks_name_does_not_join_two_issuers(name, issuer):
    assert read("Name,Cpn,Maturity,Flt Spread", f"{name},6,2030-01-15,300").inputs(0).get("issuer") == issuer


@pytest.mark.parametrize(
    ("words", "ticker"),
    [
        ("6M Euribor 5Y mid-swap", "EUSA5"),
        ("5Y SOFR swap", "USOSFR5"),
        ("5 year CHF mid-swap", "swap"),
        ("UK Treasury 5Y", "GUKG5"),
        ("5Y UST Yield", "H15T5Y"),
        ("3 Monate Euribor", "EURIBOR3M"),
    ],
)
def test_an_index_in_words(words, ticker):
    bonds = read("Cpn,Maturity,Nxt Call Dt,Margin,Reference Rate", f"6,PERP,2030-01-15,400,{words}")
    assert bonds.inputs(0)["reset_index"] == ticker
    assert f"'{words}' is read as {ticker}." in bonds.notes()


def test_a_coupon_type_in_the_vendors_code_does_not_hide_a_floater():
    header = "Cpn,Cpn Freq,Cpn Typ,Maturity,1st Call Dt,Reset Idx,Flt Spread"
    bonds = read(header, *(f"6,4,{kind},PERP,2028-08-30,EUR003M,400" for kind in ("FRXX", "VARIABLE")))
    assert bonds.inputs(0)["first_reset"] == date(2024, 8, 30)
    assert "fixed until its first call" in " ".join(bonds.row_notes(1))


def test_a_value_that_we_have_only_nearly_is_noted():
    bonds = read("Cpn,Maturity,Day Cnt,CoCo Action", "6,2030-01-15,GERMAN:30/360,Partial Permanent Write Down")
    assert bonds.inputs(0)["day_count"] is DayCount.THIRTY_E_360
    assert bonds.inputs(0)["loss_absorption"] is LossAbsorption.PERMANENT_WRITE_DOWN
    assert all(words in " ".join(bonds.notes()) for words in ("end of February", "whole face"))


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Call Date", "2029-10-20", "read as the first call date"),
        ("Nxt Call Dt", "2029-10-20", "never to reset"),
        ("Cpn Typ", "STEP CPN", "only its coupon, calls and resets"),
        ("Mty Typ", "CALL/SINK", "only its coupon, calls and resets"),
        ("1st Call Dt,Reset Idx,Flt Spread,Refix Freq", "2029-10-20,EUSA5,180,S/A", "though EUSA5 is for 5Y"),
    ],
)
def test_what_a_dated_bond_is_priced_without_is_noted(header, cells, words):
    bonds = read(f"Cpn,Maturity,{header}", f"4,2034-10-20,{cells}")
    assert words in " ".join(bonds.notes() + bonds.row_notes(0))


def test_the_desks_functions_say_which_terms_an_export_lacks():
    lines = "Name,Ticker,Cpn,Maturity,Px Last,Position", "A,LARCH,7,PERP,95,1e6", "B,LARCH,4,2034-10-20,90,1e6"
    arguments = rows_of(lines), MARKET, "intensity"
    header, perpetual, dated = udfs.COCO_RELATIVE_VALUE(*arguments)
    assert "never to be called" in perpetual[header.index("notes")]
    assert "never" not in dated[header.index("notes")]
    header, total, *_ = udfs.COCO_PORTFOLIO(*arguments)
    assert "A: No call date is given" in total[header.index("notes")]
    # With no intensity there is no price to warn of, but what was inferred is still listed.
    assert "issuer is taken from" in udfs.COCO_WARNINGS(*arguments)[1][0]


def test_an_ask_that_is_averaged_is_not_listed_as_unread():
    assert "not read" not in " ".join(read("Cpn,Maturity,Bid,Ask", "6,2030-01-15,99,100").notes())


def test_a_perpetual_with_no_date_has_a_note_on_its_accrued_interest():
    assert "nothing is taken to have accrued" in " ".join(read("Cpn,Maturity", "6,99991231").row_notes(0))
