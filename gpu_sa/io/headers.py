"""What people call the columns of our tables."""

import re
import unicodedata

_ID = (
    "id node nodeid customerid clientid stopid siteid storeid locationid customerno "
    "customernumber customernr customercode custid nodeno nodenumber code"
)
# Each column's names, the surest first: a table with both `id` and `name` is keyed by `id`.
_NAMES = {
    "id": f"{_ID} customer client kunde cliente store site location customername name nom stop",
    "x": "x xcoord xcoordinate coordx easting",
    "y": "y ycoord ycoordinate coordy northing",
    "lat": "lat latitude breitengrad latitud",
    "lon": "lon lng long longitude langengrad longitud",
    "demand": "demand demands quantity qty orderquantity orderqty ordersize demande quantite "
    "menge bedarf demanda cantidad load weight volume amount units pallets kg order",
    "low": "low lower lo min minimum lowerbound mindemand demandmin from",
    "high": "high upper hi max maximum upperbound maxdemand demandmax to",
    "mass": "mass probability prob m p weight",
    "day": "day date orderdate deliverydate deliveryday orderday jour datum tag fecha",
    "route": "route routeid routeno routenumber tour trip vehicle vehicleid truck van driver",
    "stop": "stop stopno stopnumber sequence seq position order visit",
}
_RULE = re.compile(
    r"window|\btw|earliest|latest|\bready|\bdue|deadline|\bopen|\bclos|\btime|time\b|duration"
    r"|service|pick ?up|backhaul|collect|\breturn|priority|skill|vehicle|capacity|release|\bhours"
)


def rank(column: str, heading: str) -> int | None:
    """0 for a column's own name, more for a looser synonym, None for any other heading."""
    names = _NAMES[column].split()
    word = re.sub(r"\W", "", _plain(re.sub(r"[(\[].*[)\]]", "", heading[:100])))
    for candidate in (word, re.sub(r"(kg|lbs?|km|m3|units|deg)$", "", word)):
        if candidate in names:
            return names.index(candidate)
    return None


def looks_like_rule(heading: str) -> bool:
    return bool(_RULE.search(_plain(heading)))


def looks_like_load(heading: str) -> bool:
    return rank("demand", heading) is not None


def _plain(heading: str) -> str:
    """Lower case, without accents, and with blanks between words."""
    letters = unicodedata.normalize("NFKD", heading.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c)).replace("_", " ")
