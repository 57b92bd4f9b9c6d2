"""Other spellings of labels and choices. Case, spaces, hyphens and underscores never matter.

The headers of data vendors' exports are in `headers`.
"""

LABELS: dict[str, tuple[str, ...]] = {
    "name": ("bond", "bond name", "security", "security name", "security des", "instrument"),
    "isin": ("id isin", "isin code"),
    "currency": ("ccy", "crncy", "curr"),
    "coupon": ("cpn", "cpn rate", "coupon rate"),
    "frequency": ("freq", "cpn freq", "coupon freq", "coupon frequency", "cpn frequency"),
    "day_count": ("day cnt", "day cnt des", "dcc", "day count convention", "day count basis"),
    "issue_date": ("issue dt", "issued", "int acc dt", "interest accrual date", "dated date"),
    "first_coupon_date": ("first cpn dt", "first cpn date", "first cpn", "first coupon", "1st coupon date"),
    "maturity": ("mty", "mat", "maturity date", "maturity dt", "final maturity"),
    "first_call": ("first call date", "first call dt", "1st call", "call date"),
    "next_call": ("nxt call", "nxt call dt", "nxt call date", "next call date", "next call dt"),
    "call_window": ("par call window", "par call period"),
    "first_reset": ("first reset date", "reset date"),
    "issuer": ("issuer name",),
    "price": ("market price", "clean price", "px", "px last", "px mid", "px bid", "px ask", "mid", "bid", "ask"),
    "call_frequency": ("call freq",),
    "reset_spread": ("reset sprd", "reset margin", "flt spread", "back end spread"),
    "reset_frequency": ("reset freq",),
    "settlement_days": ("days to settle", "settle days"),
    "trigger": ("trigger level", "cet1 trigger", "capital trigger level"),
    "loss_absorption": ("loss absorption type", "loss absorption mechanism", "coco action"),
    "conversion_price": ("conv price", "conv px", "cv cnvs px"),
    "floor_price": ("conversion floor", "floor px"),
    "valuation_date": ("date", "as of", "as of date", "pricing date", "val date", "valuation dt"),
    "share_price": ("stock price", "share px"),
    "share_vol": ("share volatility", "stock vol"),
    "dividend_yield": ("div yield", "div yld", "dvd yld"),
    "rate": ("risk free rate", "zero rate"),
    "swap": ("swaps", "par swap", "mid swap"),
    "government": ("govt", "government yield"),
    "settlement_date": ("settle date", "settle dt"),
    "cet1_requirement": ("mda",),
    "coupon_threshold": ("mda threshold",),
    "surprise_rate": ("ponv intensity",),
    "fx_rate": ("fx",),
    "cet1_ratio": ("cet1",),
    "yield": ("ytc", "ytm", "yld"),
    "cds": ("cds spread",),
    "recovery": ("recovery rate",),
    "market_cap": ("mkt cap", "cur mkt cap", "market capitalisation", "market capitalization"),
    "shares_outstanding": ("shares out", "eqy sh out"),
}

REMARKS = (
    *("note", "notes", "comment", "comments", "remarks", "source", "description", "title", "term sheet", "market data"),
    *("issuer", "issuer name", "ticker", "cusip", "figi", "rating", "amt outstanding", "amount outstanding"),
)
"""Labels of what people keep beside their inputs. They are passed over wherever they are not inputs."""

YES, NO = ("y", "yes", "true", "1", "ja"), ("n", "no", "false", "0", "nei", "nej")

PERIODS: dict[int, tuple[str, ...]] = {
    1: (
        *("a", "ann", "annual", "annually", "yearly", "once a year", "1 time per year", "1 times per year"),
        *("årlig", "jährlich"),
    ),
    2: (
        *("s", "sa", "s/a", "semi", "semi annual", "semi annually", "half yearly", "2 times per year"),
        *("halvårlig", "halbjährlich"),
    ),
    4: ("q", "qtr", "qtrly", "quarterly", "4 times per year", "kvartalsvis", "vierteljährlich"),
    12: ("m", "mthly", "monthly", "12 times per year"),
}
"""Words for so many times a year."""

DAILY_CALLS = "daily (call_frequency)"
"""Its spellings are kept apart from those of daily monitoring, which is the opposite of continuous."""

CHOICES: dict[str, tuple[str, ...]] = {
    "perpetual": ("perp", "perp.", "perp/call", "undated", "evigvarende", "evig", "endlos", "unbefristet"),
    "never called": ("never", "never call", "no call", "not called", "extended", "extension"),
    "always called": ("always", "always call", "called"),
    "bail-in": ("bailed in", "write-down", "written down", "wipe-out"),
    "squares": ("least squares", "squared"),
    DAILY_CALLS: ("anytime", "any day", "continuous", "continuously", "american"),
    "modified following": ("mod following", "modified following business day", "mf", "modifisert påfølgende"),
    "following": ("following business day",),
    "unadjusted": ("no adjustment", "ujustert"),
    "30U/360": ("30/360 us", "us 30/360", "30/360 (us)", "30us/360", "us:30/360", "30/360 sia", "30/360 nasd"),
    "ACT/ACT ISDA": ("isda act/act", "act/act (isda)", "actual/actual isda", "actual/actual (isda)"),
    "ACT/365 Canadian": ("act/365 (canadian)", "actual/365 canadian", "actual/365 (canadian bond)"),
    "30/360": ("bond basis", "30/360 bond basis", "30/360 isda", "30a/360", "360/360", "isda swaps:30/360"),
    "30E/360": (
        "eurobond basis",
        "isma 30/360",
        "30/360 icma",
        "30/360 isma",
        "30/360 european",
        "icma 30/360",
        "30/360 (icma)",
        "30/360 (isma)",
        "30e/360 icma",
        "30e/360 isma",
        "30/360e",
    ),
    "ACT/ACT": (
        *("a/a", "actual/actual", "act/act icma", "act/act (icma)", "act/act isma", "act/act (isma)"),
        *("actual/actual icma", "actual/actual (icma)", "actual/actual isma", "actual/actual (isma)"),
    ),
    "ACT/360": ("a/360", "actual/360", "act360", "faktisk/360", "faktiske/360"),
    "ACT/365F": (
        *("act/365", "a/365", "a/365f", "actual/365", "actual/365f"),
        *("act/365 fixed", "actual/365 fixed", "act/365 (fixed)", "actual/365 (fixed)"),
    ),
    "conversion": (
        "equity conversion",
        "equity conv",
        "fixed conversion",
        "convert",
        "conv",
        "ec",
        "conversion to equity",
        "share conversion",
    ),
    "permanent write-down": (
        "pwd",
        "perm write down",
        "permanent wd",
        "write off",
        "full write down",
        "write down permanent",
        "full permanent write down",
    ),
    "temporary write-down": ("twd", "temp write down", "temporary wd", "write down temporary", "write down/write up"),
}
