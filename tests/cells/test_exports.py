"""Vendors' lists of bonds, read as they are exported. All the bonds are invented."""

import copy
from datetime import date

import pytest

import udfs
from benchmarks.inputs import VALUATION_DATE, equity_book
from tests.cells.exports import MARKET, NA, TERMINAL, TODAY, TYPED, read, rows_of
from tests.sheets import BOND, EQUITY, SHARE, block, book
from udfs import CellError, ErrorCode
from udfs.cells import headers
from udfs.cells.cases import LABELS, read_book
from udfs.cells.warnings import assumptions_of
from udfs.functions import call
from xl_coco import DayCount, Frequency, InputError, Maturity
from xl_coco.contracts.terms import CallFrequency

PERPETUAL = Maturity.PERPETUAL
SHARE_MARKET = block(SHARE, EQUITY, valuation_date=TODAY, loss_absorption="permanent write-down")


def has(inputs, **expected):
    return {label: inputs.get(label) for label in expected} == expected


def test_an_export_gives_the_yields_of_its_term_sheets():
    untouched = copy.deepcopy(TERMINAL)
    exported, typed = (udfs.COCO_YIELDS(bonds, MARKET) for bonds in (TERMINAL, book(*TYPED)))
    assert [row[1:] for row in exported] == [row[1:] for row in typed]
    assert not any(isinstance(cell, CellError) for row in exported for cell in row)
    assert untouched == TERMINAL


def test_everything_inferred_is_noted():
    bonds = read_book(TERMINAL, MARKET, None)
    notes = " ".join(bonds.notes())
    assert all(words in notes for words in ("'Amt Out' and 'Sector'", "day first", "'Cpn' gives no unit", "not bonds"))
    daily, extended, floater, _, dated = (" ".join(bonds.row_notes(index)) for index in range(5))
    assert "perpetual" in daily
    assert "any day" in daily
    assert "now running" not in daily
    assert "6M" in extended
    assert "now running" in extended
    assert "floater" in floater
    assert "perpetual" not in dated
    assert [bonds.inputs(index)["issuer"] for index in (0, 1, 2)] == ["LARCH BANK", "LARCH BANK", "ROWAN"]


def test_our_own_labels_have_nothing_to_note_unless_asked_in_full():
    for terms in (block(BOND), book(BOND | {"notes": "ours"}, BOND)):
        bonds = read_book(terms, block(SHARE), block(EQUITY))
        assert bonds.notes() + bonds.row_notes(0) == []
        assert "frequency is not given" in bonds.row_notes(0, in_full=True)[0]


@pytest.mark.parametrize(
    "header",
    [
        "SECURITY_DES,ID_ISIN,CRNCY,CPN,CPN_FREQ,MATURITY,NXT_CALL_DT,FLT_SPREAD,PX_LAST,RTG_MOODY,YLD_YTC_MID",
        "security_des().value,id_isin(),crncy(),cpn().value,cpn_freq(),maturity(),"
        "nxt_call_dt(),flt_spread(),px_mid(),ID,z_sprd_mid",
        "TR.FiSecurityDescription,TR.ISIN,TR.FiCurrency,TR.FiCouponRate,TR.FiCouponFrequency,TR.FiMaturityDate,"
        "TR.FiNextCallDate,TR.FiQuotedMargin,TR.MidPrice,TR.FiMoodysRating,TR.FiFaceOutstanding",
        "Name,ISIN number,ISO Currency Code,Par Wtd Coupon,Coupon Frequency,Maturity Date,Next Call Date,Margin,Price,"
        "Industry Lvl 3 Desc,Mod. Dur to Worst (s.a.)",
        "Issue,ISIN,Currency,Coupon,Coupon Frequency,Final Maturity,Next Call Date,Margin,"
        "Index Price,Level 4,Is Hybrid Capital",
        "Navn,ISIN,Valuta,Kupongrente,Terminer,Forfall,Neste call,Margin,Kurs,Utestående volum,Sektor",
    ],
)
def test_each_vendors_headers(header):
    bonds = read(
        header, "A,XS1,EUR,7.25,2,,2028-10-03,440,104.5,x,1", "B,XS2,Euro,4,Annually,2034-11-20,2029-11-20,180,99,y,2"
    )
    first, second = bonds.inputs(0), bonds.inputs(1)
    assert has(first, name="A", isin="XS1", coupon=0.0725, frequency=Frequency.SEMIANNUAL, maturity=PERPETUAL)
    assert has(first, next_call=date(2028, 10, 3), reset_spread=0.044, price=104.5)
    assert has(second, currency="EUR", coupon=0.04, maturity=date(2034, 11, 20), reset_spread=0.018)
    assert any("reset first at next_call" in note for note in assumptions_of(bonds.inputs(0)))


def test_no_header_has_two_meanings():
    for name, spellings in headers.HEADERS.items():
        for spelling in spellings:
            assert headers.label_for(spelling) == name
            assert LABELS.find(spelling).key in (name, "")


def test_a_second_name_still_describes_the_bond():
    bonds = read(
        "SECURITY_DES,NAME,CPN,CPN_FREQ,MATURITY,FLT_SPREAD,ISSUE_DT", "ROWAN Float PERP,ROWAN BANK,6,4,,390,2023-02-10"
    )
    assert has(bonds.inputs(0), name="ROWAN BANK", maturity=PERPETUAL, current_coupon=0.06, reset_frequency=0.25)


def test_a_funds_holdings():
    bonds = read(
        "Invented Capital Bond ETF",
        "Fund Holdings as of|Jun 16, 2025",
        "Shares Outstanding|1,250,000.00",
        "",
        "Name|Asset Class|Market Value|Weight (%)|Par Value|Price|Currency|FX Rate|Maturity|Coupon (%)|"
        "Market Currency|YTM (%)",
        "LARCH BANK|Fixed Income|412,000.00|2.1|400,000|103.00|USD|0.87|Dec 31, 2079|7.25|EUR|-",
        "EUR CASH|Cash|9,000.00|0.1|9,000|100.00|USD|0.87|-|0|EUR|0",
        "ROWAN|Fixed Income|199,000.00|1.0|200,000.00|99.50|USD|0.87|Nov 20, 2034|4.00|EUR|4.1",
        "The content of this file is invented and is no advice to buy anything.",
        separator="|",
    )
    assert bonds.names() == ["LARCH BANK", "ROWAN"]
    assert has(bonds.inputs(0), notional=400_000, currency="EUR", maturity=PERPETUAL, fx_rate=None)
    assert all(words in " ".join(bonds.notes()) for words in ("'EUR CASH'", "'FX Rate'", "'Shares Outstanding'"))
    assert all(words in " ".join(bonds.row_notes(0)) for words in ("placeholder", "frequency is not", "No call date"))


def test_a_nordic_list_of_floaters():
    bonds = read(
        "Lånenavn;Emisjonsdato;Første call;Forfall;Referanserente;Margin;Kupong;Kurs",
        "FRN Rogn Sparebank;20.05.2024;05.06.2029;Evigvarende;3 mnd NIBOR;3,75;8,21;102,1",
        "Rogn Sparebank 7,5% fast;14.03.2024;14.03.2029;Evigvarende;NIBOR 3M;3,60;7,50;101,0",
        separator=";",
    )
    floater, fixed_at_first = bonds.inputs(0), bonds.inputs(1)
    assert has(floater, reset_index="NIBOR3M", frequency=Frequency.QUARTERLY, day_count=DayCount.ACT_360)
    assert has(floater, first_reset=date(2024, 6, 5), current_coupon=0.0821, reset_spread=0.0375)
    assert has(fixed_at_first, first_reset=None, current_coupon=None)


@pytest.mark.parametrize(
    ("name", "kind", "day_count", "floats"),
    [
        ("A 6 PERP", "", "ACT/360", False),
        ("A Float PERP", "", "ACT/ACT", True),
        ("A", "VARIABLE", "ACT/360", False),
        ("A", "Fixed then Floating", "ACT/360", False),
        ("A", "Floating: Fixed Margin over Index", "ACT/ACT", True),
        ("A", "", "ACT/360", True),
        ("A", "", "ISMA-30/360 NONEOM", False),
    ],
)
def test_a_floater_is_told_from_a_bond_that_floats_after_its_call(name, kind, day_count, floats):
    header = "Name,Cpn Typ,Day Cnt,Cpn,Cpn Freq,Maturity,First Call Dt,Reset Idx,Flt Spread"
    bond = read(header, f"{name},{kind},{day_count},6,4,{NA},2028-08-30,EUR003M,400").inputs(0)
    assert ("current_coupon" in bond) == floats
    assert bond.get("first_reset") == (date(2024, 8, 30) if floats else None)


@pytest.mark.parametrize(
    ("first", "second", "following", "frequency"),
    [
        ("2028-09-22", "2028-09-25", "", CallFrequency.DAILY),
        ("2028-08-31", "2029-02-28", "", 0.5),
        ("2028-09-22", "2033-09-22", "", 5),
        ("2028-09-22", NA, "", None),
        ("2021-03-18", "", "2025-09-18", 0.5),
        ("2017-03-18", "", "2027-03-18", 5),
        ("2021-03-18", "", "2025-07-02", CallFrequency.DAILY),
    ],
)
def test_call_dates_give_their_frequency(first, second, following, frequency):
    bond = read("Cpn,Cpn Freq,Maturity,1st Call Dt,2nd Call Dt,Nxt Call Dt", f"6,2,PERP,{first},{second},{following}")
    assert bond.inputs(0).get("call_frequency") == frequency


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("6,PERP,2028-09-22,2028-11-05,N,300", "not whole months"),
        ("6,PERP,2028-09-22,2027-09-22,N,300", "not after first_call"),
        ("6,PERP,2028-09-22,,Y,300", "no called_on"),
        ("0.06,PERP,2028-09-22,,N,300", "rest of its column is in percent"),
        ("6,PERP,2028-09-22,,N,3.1", "rest of its column is in basis points"),
        ("6,#N/A N/A,2028-09-22,,N,300", "maturity holds the error text"),
        ("6,PERP,2028-09-22,,N,Unable to collect data for the field", "reset_spread holds the error text"),
        (",soon,2028-09-22,,maybe,300", "maturity is 'soon'.*is_called is 'maybe'.*coupon is missing"),
    ],
)
def test_a_row_that_makes_no_sense_fails_alone(row, words):
    bonds = read("Cpn,Maturity,1st Call Dt,2nd Call Dt,Called,Flt Spread", row, *["7,PERP,2028-09-22,,N,450"] * 2)
    with pytest.raises(InputError, match=words):
        bonds.inputs(0)
    assert has(bonds.inputs(1), coupon=0.07, reset_spread=0.045)


@pytest.mark.parametrize("marker", ["", "-", "NULL", "n/a", NA])
def test_a_missing_margin_never_becomes_a_fixed_coupon(marker):
    header = "Cpn,Maturity,Nxt Call Dt,Reset Idx,Flt Spread"
    resets, fixed = read(
        header, f"6,{marker},2028-09-22,EUSA5,{marker}", f"7,2030-01-15,{marker},{marker},{marker}"
    ).read(dict)
    assert "reset_spread is blank" in str(resets)
    assert has(fixed, coupon=0.07, next_call=None, reset_spread=None)


@pytest.mark.parametrize("label", ["Cpn Freq", "Day Cnt", "Flt Spread", "share_vol"])
def test_a_failed_look_up_never_becomes_a_default(label):
    with pytest.raises(InputError, match="error text 'NULL'"):
        read(f"Cpn,Maturity,{label}", "6,2030-01-15,NULL").inputs(0)


def test_nothing_is_guessed_under_our_own_labels():
    typed = read("coupon,maturity,first_call,reset_spread", "6,5,,", "7,,2028-09-22,0.04")
    assert all("which means" in str(each) for each in typed.read(dict))
    extended = read("coupon,maturity,Nxt Call Dt,first_call,reset_spread", "0.06,perpetual,2026-01-15,2021-01-15,0.04")
    assert "current_coupon" not in extended.inputs(0)


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        (["2020-01-15,07/08/2030", "2020-01-15,22/09/2028"], date(2030, 8, 7)),
        (["2020-01-15,07/08/2030", "2020-01-15,09/22/2028"], date(2030, 7, 8)),
        (["22/09/2020,07/08/2030", "2020-01-15,01/02/2028"], date(2030, 8, 7)),
        (["2020-01-15,07/08/30", "2020-01-15,22/09/33"], date(2030, 8, 7)),
        (["2020-01-15,07/08/2030", "2020-01-15,01/02/2028"], None),
        (["2020-01-15,07/08/2030", "2020-01-15,22/09/2028", "2020-01-15,09/22/2028"], None),
    ],
)
def test_one_plain_date_settles_the_order_of_the_others(rows, meant):
    bonds = read("issue_date,maturity", *rows)
    first = bonds.read(dict)[0]
    assert first["maturity"] == meant if meant else "could be" in str(first)
    assert bool(bonds.notes()) == bool(meant)


def test_dates_that_a_spreadsheet_may_have_swapped_are_noted():
    bonds = read_book([["coupon", "maturity"], [0.06, "22/09/2028"], [0.06, date(2030, 7, 8)]], MARKET, None)
    assert "swapped" in bonds.notes()[0]


def test_one_message_names_every_unknown_header_and_missing_column():
    rows = rows_of(["ISIN,Cpn,Our axe,Frequncy,Last Prise,desk_weight", "XS1,6,a,2,100,1", "XS2,7,b,2,100,1"])
    reason = call("COCO_PRICE", [rows, MARKET, "equity"]).reason
    assert "'Our axe', 'Frequncy', 'Last Prise' and 'desk_weight' in terms are not labels" in reason
    assert "nearest is frequency" in reason
    assert "share_price" not in reason
    assert "no column for maturity or trigger_price" in reason
    assert "'Our axe'" in read_book(rows, [*MARKET, ["ignore_unknown", True]], None).notes()[0]


def test_one_message_names_the_faults_of_every_block():
    bad = block(BOND, coupon=6, frequncy=2), block(SHARE, share_vol=29, rate=CellError(ErrorCode.NA)), "equty"
    error = call("COCO_PRICE", bad)
    assert all(words in error.reason for words in ("coupon is 6", "frequncy", "share_vol is 29", "#N/A", "equty"))
    assert error.code is ErrorCode.NA


def test_an_override_wins_without_reading_its_column():
    lines = "coupon,maturity,day_count,cet1_ratio", "0.06,5,BUS/252,#N/A N/A", "0.06,5,#N/A N/A,0.14"
    bonds = read(*lines, overrides=block(day_count="ACT/360", cet1_ratio=0.12))
    assert all(has(each, day_count=DayCount.ACT_360, cet1_ratio=0.12) for each in bonds.read(dict))


def test_a_vendors_term_sheet_may_be_a_block():
    pairs = [list(pair) for pair in zip(TERMINAL[0], TERMINAL[3], strict=True)]
    assert udfs.COCO_YIELDS(pairs, MARKET) == udfs.COCO_YIELDS(block(TYPED[1]), MARKET)


@pytest.mark.parametrize(
    "name", ["COCO_PRICE", "COCO_DETAILS", "COCO_CHECK", "COCO_GREEKS", "COCO_YIELDS", "COCO_SOLVE"]
)
def test_a_redeemed_bond_says_so_and_is_no_failure(name):
    others = {"COCO_YIELDS": [], "COCO_SOLVE": ["equity", "trigger_price"]}.get(name, ["equity"])
    *_, redeemed, live = getattr(udfs, name)([TERMINAL[0], *TERMINAL[-2:]], SHARE_MARKET, *others)
    assert set(redeemed) - {"XS4"} == {"redeemed"}
    assert "redeemed" not in live
    assert not any(isinstance(cell, CellError) for cell in live)


def test_the_price_column_stands_in_for_a_blank_argument():
    bonds = book(BOND | {"price": 98.0}, BOND | {"price": 95.0})
    market = block(SHARE)
    assert udfs.COCO_YIELDS(bonds, market) == udfs.COCO_YIELDS(book(BOND, BOND), market, [[98], [95]])
    assert udfs.COCO_YIELDS(bonds, market, [[90], [None]]) == udfs.COCO_YIELDS(bonds, market, [[90], [95]])
    solved = udfs.COCO_SOLVE(block(BOND, price=98), market, block(EQUITY), "coupon")
    assert solved == udfs.COCO_SOLVE(block(BOND), market, block(EQUITY), "coupon", 98)
    with pytest.raises(InputError, match="price is missing or blank"):
        udfs.COCO_YIELDS(book(BOND, BOND), market)


@pytest.mark.parametrize(
    ("quotes", "price"),
    [({"bid": 97, "ask": 99}, 98), ({"px ask": 99, "px last": 96, "mid": 98.5}, 98.5), ({"Price (%)": 97}, 97)],
)
def test_the_best_of_several_prices_is_read(quotes, price):
    for terms in (block(BOND, quotes), book(BOND | quotes, BOND | quotes)):
        assert read_book(terms, None, None).inputs(0)["price"] == price


@pytest.mark.parametrize("junk", ["n/a", CellError(ErrorCode.NA), 1012.5, "call me", True])
def test_a_bad_price_or_issuer_fails_only_what_needs_it(junk):
    remarks = {"price": junk, "issuer": CellError(ErrorCode.REF), "issuer name": "A"}
    market, model = block(SHARE, {"px last": 100, "bid": 99}), block(EQUITY)
    clean = udfs.COCO_PRICE(block(BOND), block(SHARE), model)
    assert udfs.COCO_PRICE(block(BOND, remarks), market, model) == clean
    assert udfs.COCO_PRICE(book(BOND | remarks, BOND), market, model) == [[clean]] * 2
    assert udfs.COCO_YIELDS(book(BOND | remarks, BOND), block(SHARE))[1][1].reason.startswith("price ")


def test_a_large_export_priced_by_column_agrees_with_its_bonds():
    header, *rows = equity_book(60)
    header = [{"coupon": "Cpn"}.get(label, label) for label in header] + ["Called Dt", "Ticker", "Crncy"]
    for number, row in enumerate(rows):
        row[header.index("Cpn")] *= 100
        row += ["2001-01-15" if number == 7 else NA, f"T{number}", "EUR" if number % 2 else "USD"]
    market = block({"USD rate": 0.04, "EUR rate": 0.02}, valuation_date=VALUATION_DATE)
    together = [cell for (cell,) in udfs.COCO_PRICE([header, *rows], market, "equity")]
    alone = [call("COCO_PRICE", [[header, row], market, "equity"]) for row in rows]
    assert (together.pop(7), "redeemed" in alone.pop(7).reason) == ("redeemed", True)
    assert together == pytest.approx(alone, abs=1e-10)
