"""What data vendors, index providers and fund managers call the columns of a list of bonds.

A header is compared after its abbreviations are written out, so `Nxt Call Dt`, `NXT_CALL_DT`, `nxt_call_dt().value`
and `TR.FiNextCallDate` are all the one entry "next call date".
"""

import re
from functools import lru_cache

from udfs.cells import text

_ABBREVIATIONS = {
    "1st": "first",
    "2nd": "second",
    "acc": "accrual",
    "amt": "amount",
    "ccy": "currency",
    "cnt": "count",
    "cntry": "country",
    "coupn": "coupon",
    "cpn": "coupon",
    "crncy": "currency",
    "cur": "current",
    "curncy": "currency",
    "des": "description",
    "desc": "description",
    "dsply": "display",
    "dt": "date",
    "dur": "duration",
    "freq": "frequency",
    "idx": "index",
    "int": "interest",
    "iss": "issue",
    "lvl": "level",
    "matur": "maturity",
    "mkt": "market",
    "mty": "maturity",
    "nxt": "next",
    "prc": "price",
    "px": "price",
    "ref": "reference",
    "rtg": "rating",
    "sprd": "spread",
    "typ": "type",
    "wght": "weight",
    "yld": "yield",
    "yrs": "years",
}
# LSEG puts a prefix before each field, and Bloomberg's query language puts brackets after it.
# The `Fi` of `TR.FiCouponRate` is part of the prefix, but that of `TR.FirstCallDate` is not.
_FIELD_SYNTAX = re.compile(
    r"(?i)^(tr\.(fi(?!rst|nal|tch|x)|ca\.|adf_)?|ejv\.[cx]\.(adf_)?|cf_|rcs(?=[a-z]+leaf$)|#)|\(\)(\.value)?$"
)


def _listed(headers: str) -> tuple[str, ...]:
    return tuple(header.strip() for header in headers.split(","))


MID_PRICES = _listed(
    "price, clean price, market price, mid, mid price, price mid, price clean mid, last price, price last, last, "
    "close price, closing price, close, index price, indicative price, evaluated price, current price, kurs, "
    "letzter kurs, letzter preis, schlusskurs, siste kurs"
)
LOCAL_PRICES = _listed("local price, price local")
"""In the bond's own currency, which a fund's other price may not be."""
BID_PRICES = _listed("bid, bid price, price bid, price clean bid, geld, geldkurs, kjøpskurs, köpkurs")
ASK_PRICES = _listed(
    "ask, ask price, price ask, price clean ask, offer, offer price, brief, briefkurs, salgskurs, säljkurs"
)
FACE_AMOUNTS = _listed("par value local, par value, par amount, shares par value, face amount, nominal, nominale")
"""In a fund's holdings these are the face held. Elsewhere they may be the face of one note, or of the whole issue."""
MARKET_CURRENCIES = _listed("market currency, marktwährung")
"""The bond's currency, in a file whose amounts are in the fund's."""
UNSPECIFIED_CALLS = _listed("call date, calldato, kündigungstermin")
"""These do not say whether the call is the first or the next."""

HEADERS: dict[str, tuple[str, ...]] = {
    "name": _listed(
        "name, security name, bond name, security description, security short description, security, bond, "
        "instrument name, issue name, short name, long name, display name, holding name, holdings, instrument, issue, "
        "bezeichnung, navn, lånenavn, namn"
    ),
    "isin": _listed(
        "isin, id isin, isin number, isin code, bond isin, isin isin reg s, isin reg s, isin kode, isin kod"
    ),
    "issuer": _listed(
        "issuer, issuer name, issuer short name, issuer name short, issuer common name, issuer name full, "
        "issuer legal name, borrower, borrower name, company, company name, long comp name, "
        "obligor, utsteder, udsteder, emittent, låntaker"
    ),
    "currency": MARKET_CURRENCIES
    + _listed(
        "local currency, principal currency, nominal currency, currency, iso currency, iso currency code, "
        "currency code, currency leaf, issue currency, coupon currency, trading base currency, valuta, währung"
    ),
    "price": (*LOCAL_PRICES, *MID_PRICES, *BID_PRICES, *ASK_PRICES),
    "notional": _listed("notional, face held, face amount held, nominal held, position") + FACE_AMOUNTS,
    "coupon": _listed(
        "coupon, coupon rate, par wtd coupon, interest rate, current coupon rate, kupong, kupongrente, rente, "
        "obligasjonsrente, kupon, kuponrente, kupongränta, zinssatz"
    ),
    "current_coupon": _listed("current coupon"),
    "frequency": _listed(
        "coupon frequency, coupon frequency description, payment frequency, interest frequency, coupons per year, "
        "payments per year, payments pa, interest frequency code, zinszahlungen pro jahr, terminer, terminer per år, "
        "rentefrekvens"
    ),
    "day_count": _listed(
        "day count, day count description, day count method, day count type, day count fraction, day count code, "
        "day count code description, accrual basis, interest basis, accrued interest calc code, zinsmethode, "
        "rentekonvensjon, dagkonvensjon, dagräkning"
    ),
    "business_day_convention": _listed("business day convention, business day rule, bankdagkonvensjon"),
    "issue_date": _listed(
        "interest accrual date, accrual date, first accrual date, dated date, interest from date, issue date, "
        "first settle date, first settlement date, placement date, end placement, rentestartdato, emisjonsdato, "
        "utstedelsesdato, emissionsdag, emissionsdatum, udstedelsesdato"
    ),
    "first_coupon_date": _listed("first coupon date, first coupon payment, first payment date"),
    "maturity": _listed(
        "final maturity, final maturity date, maturity, maturity date, redemption date, forfall, forfallsdato, "
        "förfall, förfallodag, förfallodatum, udløb, udløbsdato, fälligkeit, faelligkeit, endfälligkeit, verfall"
    ),
    "first_call": _listed(
        "first call date as issuance, first call date issuance, first call date, first call, first par call date, "
        "first callable date, erster kündigungstermin, første call, første calldato, första call"
    )
    + UNSPECIFIED_CALLS,
    "next_call": _listed(
        "next call date, next call, next call option, call option date, next par call date, neste call, "
        "neste calldato, nästa call, nächster kündigungstermin"
    ),
    "call_frequency": _listed("call frequency, call frequency description"),
    "call_price": _listed("next call price, call price, first call price, callkurs"),
    "called_on": _listed("called date, date called, call effective date"),
    # The coupon in an export is the one now running, so it is right to reset it first on the next reset date.
    "first_reset": _listed(
        "first reset date, first coupon reset date, reset date, fixed to float date, next reset date, next reset, "
        "next coupon reset date, next refix date"
    ),
    "reset_spread": _listed(
        "reset spread, basic spread, flt spread, floater spread, float spread, floating spread, quoted margin, "
        "margin, index spread, coupon spread, spread to index, reset margin, initial margin, coupon reset spread, "
        "spread at reset, marginal, rentemargin"
    ),
    "reset_index": _listed(
        "reset index, reference rate, reference index, floating index, float index, floater index, "
        "flt benchmark index, benchmark index, underlying index, referanserente, referensränta, referencerente"
    ),
    "reset_frequency": _listed("reset frequency, flt reset frequency, refix frequency"),
    "ex_coupon_days": _listed("ex div days, ex dividend days"),
    "trigger": _listed(
        "capital trigger level, capital trigger, trigger ratio, coco trigger, coco trigger level, "
        "capital type coco trigger level"
    ),
    "loss_absorption": _listed(
        "coco action, capital type coco action, capital trigger action, trigger action, contingent capital action, "
        "write down type"
    ),
    "valuation_date": _listed("as date, price date, position date, holdings date"),
    # The rest are not inputs themselves. `inference` derives inputs from them.
    "ticker": _listed(
        "ticker, bond ticker, issuer ticker, company corp ticker, bb ticker, bbg ticker, bloomberg ticker, "
        "holding ticker, emittententicker"
    ),
    "description": _listed("description, document title"),
    "second_call": _listed("second call date, second call"),
    "is_called": _listed("was called, called, is called, called flag, called indicator"),
    "is_perpetual": _listed("is perpetual, perpetual, perpetual flag, is perpetual security, evigvarende"),
    "is_floater": _listed("is frn, frn, is floater, floater"),
    "maturity_type": _listed("maturity type"),
    "coupon_type": _listed(
        "coupon type description, coupon type leaf, coupon type, interest type, current interest type, rate type, "
        "rentetype"
    ),
    "is_defaulted": _listed("is defaulted, defaulted"),
    "bond_status": _listed("asset status description, asset status, bond status, issue status, status"),
    "asset_class": _listed("asset class, anlageklasse"),
}
"""For each label, its headers. Where an export has several of them, the earlier is the better source."""

_MNEMONIC = re.compile(r"\b(cpn|nxt|dt|crncy|px|cnt|des|flt|mty|id|amt)\b")


@lru_cache(maxsize=4096)
def written_out(header: str) -> str:
    """The header as plain lower-case words, without its unit or a vendor's field syntax."""
    field = _FIELD_SYNTAX.sub("", text.tidy(header))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", field)
    words = re.findall(r"[^\W_]+", text.split_unit(spaced)[0].replace("'", ""))
    return " ".join(_ABBREVIATIONS.get(word, word) for word in words if word not in ("of", "the"))


_PLACES = {text.key(header): (name, rank) for name, headers in HEADERS.items() for rank, header in enumerate(headers)}


def label_for(header: str) -> str | None:
    """The name of the label that a vendor means by this header."""
    return _PLACES.get(text.key(written_out(header)), (None, 0))[0]


def preference(header: str) -> int:
    """Of several columns for one label, the one with the lowest number is read. Our own spellings come first."""
    return _PLACES.get(text.key(written_out(header)), (None, -1))[1]


def is_among(header: str, choices: tuple[str, ...]) -> bool:
    return text.key(written_out(header)) in map(text.key, choices)


def is_mnemonic(header: str) -> bool:
    """Whether it is abbreviated as a terminal's fields are, and as a person typing a term sheet would not."""
    return _MNEMONIC.search(header.lower().replace("_", " ")) is not None
