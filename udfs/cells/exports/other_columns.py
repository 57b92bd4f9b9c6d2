"""Headers that plainly are no input: identifiers, classifications, amounts in issue and the vendor's own analytics."""

import re

from udfs.cells.headers import written_out

_KNOWN = re.compile(
    "|".join(
        (
            # Identifiers
            r"(?:bloomberg |issuer |asset )?id(?: code)?|(?:security |local |legal entity )?identifier|local [0-9]",
            r"isin 144a|index isin(?: \w+){0,2}|valor(?: symbol| number)?|(?:fund|bond to eqy) ticker",
            r"index name|benchmark(?: isin| name)?|business entity",
            # Classifications
            r"callable|putt?able|sinkable|convertible|subordinated|nachrangig|coco|hybrid|debt|bond grade|class [0-9]",
            r"capital contingent security|contingent convertible|capital type|(?:capital )?trigger type",
            r"(?:security|sec|bond|instrument|asset|issue|issuer|debt|call|market|offering|price|calc) "
            r"(?:type|class|status|category)(?: description)?|(?:type|class|category)(?: description)?",
            r"coupon class(?: description)?|coupon type specific|product line(?: description)?|144a(?: flag)?",
            r"bail in(?: bond designation)?|[0-9]+(?: [0-9]+)? years|standort|description notes",
            r"exchange|exch code|listing|market|market issue|marketplace|trading floor|börse|governing law",
            # Dates that change no payment
            r"announce(?:ment)?(?: date)?|effective date|(?:next|last|previous|prev) coupon(?: date)?|zinstermin",
            r"last update(?: date)?|(?:latest |last )?trade (?:date|time)|(?:first|last) trading date|market date",
            r"start placement|subscription payment due date|call notice(?: days)?|call days notice",
            # Amounts
            r"(?:market |portfolio |fund )?(?:index )?weight(?:ing)?|gewichtung|marktwert|nominalwert",
            r"(?:percent(?:age)? )?(?:net assets|funds?|nav)|par|quantity|shares|nominal value|pålydende|stückelung",
            r"min(?:imum)? (?:piece|increment|denomination|lot)|integral multiple|smallest tradeable unit",
            r"emissionsvolumen|umsatz|cash(?: payment)?|coupon (?:payment|adjustment)|current redemption payment",
            # Other prices, and the vendor's analytics
            r"issue price|(?:previous|prev)(?: closing)? price|opening price|(?:daily )?(?:high|low) price",
            r"price close 1d|price yest close|closing (?:performance|delta)|(?:mid|bid ask) spread|pricing source",
            r"price source|fx version|aci|interest accrual|stückzinsen|rendite|yas risk|ex dividend",
            r"(?:redemption|pik) factor|remaining term maturity",
        )
    )
)
_TELLING_WORDS = (
    "ratings?|moodys?(?:rating)?|fitchs?|composite|outlook|sector|industry|bics|trbc|country|domicile|region|location|"
    "yields?|ytm|ytw|ytc|ytp|duration|m ?dur|convexity|dv01|pv01|(?:libor)?oas|asw|asset swap|z ?spread|[gi] ?spread|"
    "discount margin|(?<!reset )spread to (?:worst|call|maturity|benchmark)|benchmark spread|returns?|trr|mtd|ytd|"
    "prev ?mend|accrued|dirty|cusip|sedol|figi|ric|wkn|valoren|lei|perm ?id|bbgid|id bb|seniority|rank|subordination|"
    "series|collateral|outstanding|amount|face issued|issued total|issue size|volume|market val(?:ue)?|mkt ?val|"
    "notional value|face value|guarantor|parent|manager|trustee|green|esg|basel|tier|workout|remaining life|"
    "average life|wal|(?:years|time|life) to (?:worst|call|(?:final )?maturity)|level [0-9]|utestående|volum|sektor"
)
_ALIKE = re.compile(rf".*\b(?:{_TELLING_WORDS})\b.*|(?:is|has) .*|.*\b(?:change|chg)")
_QUERY_DETAIL = re.compile(r"(?i).*\)\.(?!value$)\w+")
"""Bloomberg's query language puts a field's date and currency beside it, as in `px_last().DATE`."""


def is_known(header: str) -> bool:
    """Whether the whole header is one that vendors use."""
    return bool(_KNOWN.fullmatch(written_out(header)) or _QUERY_DETAIL.fullmatch(header.strip()))


def looks_like_one(header: str) -> bool:
    """Whether it has a word such as `rating` or `yield`. A misspelt input may have one too."""
    return _ALIKE.fullmatch(written_out(header)) is not None
