"""What the words of a heading mean: `CUSTOMER_LATITUDE`, `OrderQty`, `Liefermenge (kg)`."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from gpu_sa.io.tables.vocabulary import MEANINGS, PHRASES, SIGNS, TOTALS, UNITS

UNKNOWN_WORD = "?"
_LONGEST = 100
_WORD = re.compile(r"[mM]3|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_LINKS = ("", "s", "n", "en")  # As in Auftrag-s-nummer.
_SHORTEST_STEM = 5  # Shorter words turn up by chance at the ends of others.
_MEASURES = ("kg", "litres", "packs", "money")
_CENTRE = re.compile("distributioncent|centr[eo]dedistribu|verteilzentrum")
_RULE = re.compile(
    r"window|\btw|earliest|latest|\bready|\bdue|deadline|\bopen|\bclos|\btime|time\b|duration"
    r"|service|pick ?up|backhaul|collect|\breturn|priorit|skill|vehicle|capacit|release|\bhours"
    r"|fenster|fruhest|spatest|offnung|dauer|creneau|fenetre|horaire|duree|ventana|horario|servicio"
    r"|unload|delivery da|liefer(dat|tag|termin)|(date|jour) de livraison|(fecha|dia) de entrega"
)


class Heading(NamedTuple):
    """`name` has no case, blanks or unit: `Demand (kg)` and `demand_kg` are both `demand`."""

    name: str
    meanings: tuple[str, ...]


@lru_cache(maxsize=4096)
def understood(text: str) -> Heading:
    text = text[:_LONGEST]
    bare = re.sub(r"[\W_]", "", re.sub(r"[(\[].*[)\]]", "", plain(text)))
    meanings = (meaning for word in _words(text) for meaning in _meanings(word))
    return Heading(
        re.sub(r"(?<=\w)(kg|lbs?|km|m3|units|deg)$", "", bare), tuple(filter(None, meanings))
    )


def looks_like_rule(heading: str) -> bool:
    return bool(_RULE.search(" ".join(_words(heading[:_LONGEST]))))


def looks_like_total(cell: str) -> bool:
    return understood(cell).name in TOTALS


def looks_like_unit(cell: str) -> bool:
    if re.fullmatch(r"[(\[].*[)\]]", cell.strip()):
        return True
    words = _words(cell[:_LONGEST])
    return bool(words) and all(word in UNITS or MEANINGS.get(word) in _MEASURES for word in words)


def is_unit_of_load(text: str) -> bool:
    word = plain(text).strip(" .")
    return word in ("t", "g", "l", "st") or MEANINGS.get(word) in ("kg", "litres", "packs")


def mentions_depot(cell: str) -> bool:
    heading = understood(cell)
    return "depot" in heading.meanings or bool(_CENTRE.search(heading.name))


def plain(text: str) -> str:
    """Lower case, and without accents."""
    return _unaccented(text).casefold()


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _words(text: str) -> list[str]:
    for sign, word in SIGNS.items():
        text = text.replace(sign, f" {word} ")
    words = []
    for run in re.findall(r"[^\W_]+", _unaccented(text).replace("ß", "ss")):
        # Capitals divide `OrderQty`, but not `PickUp` or `DayOfWeek`.
        words += [run] if run.casefold() in MEANINGS else _WORD.findall(run)
    return [word.casefold() for word in words]


def _meanings(word: str) -> tuple[str, ...]:
    """A compound means what its parts do. Of one that we half know, the rest is unknown."""
    if word in PHRASES:
        return PHRASES[word]
    for spelling in (word, re.sub("(?<=[aou])e", "", word)):  # German without its umlauts
        if parts := _parts(spelling):
            return tuple(MEANINGS[part] for part in parts)
    for size in range(len(word) - 2, _SHORTEST_STEM - 1, -1):
        if word[-size:] in MEANINGS:
            return UNKNOWN_WORD, MEANINGS[word[-size:]]
    return (UNKNOWN_WORD,)


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    if word in MEANINGS:
        return (word,)
    for cut in range(len(word) - 1, 0, -1):
        head = word[:cut]
        if head not in MEANINGS or (cut < 3 and head not in ("x", "y", "id", "kd", "nb", "is")):
            continue
        for link in _LINKS if cut > 3 else ("",):
            rest = word[cut + len(link) :]
            if word.startswith(link, cut) and rest not in ("d", "n") and (parts := _parts(rest)):
                return (head, *parts)
    return ()
