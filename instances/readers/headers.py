"""What a column's header, or the name of a setting, means."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal

from gestui.instances.quantities.counts import is_count_word, split_count
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.quantities.units import meanings

Role = Literal["size", "time", "quantity", "name", "capacity", "unit", "material", "limit"]
MEASURES = ("size", "time")

LENGTHS = {"length", "len", "lange", "laenge", "longueur", "longitud", "largo", "lunghezza"}
LENGTHS |= {"comprimento", "lengte", "langd", "dlugosc", "длина", "长度", "長さ"}
WIDTHS = {"width", "breadth", "breite", "largeur", "ancho", "ширина"}
THICKNESSES = {"thickness", "thick", "thk", "depth", "height", "dicke", "starke", "hohe"}
THICKNESSES |= {"epaisseur", "espesor", "толщина"}
MATERIALS = {"material", "section", "profile", "profil", "family", "species", "grade", "werkstoff"}
MATERIALS |= {"materiau", "matiere", "materiale", "materiaal", "perfil", "материал", "材料"}
WEIGHTS = {"weight", "wt", "mass", "gewicht", "poids", "peso", "вес"}
_DIAMETERS = {"dia", "diam", "diameter", "durchmesser", "diametre", "diametro", "ø", "od", "gauge"}
_REMARKS = {"note", "remark", "comment", "notiz", "bemerkung", "kommentar", "anmerkung", "hinweis"}
_REMARKS |= {"remarque", "commentaire", "nota", "observaciones", "comentario", "opmerking", "uwagi"}
_REMARKS |= {"poznamka", "примечание", "备注", "備考", "date", "total", "sum", "gesamt"}
PRICES = {"price", "cost", "preis", "prix", "precio", "prezzo", "prijs", "pris", "цена"}
_WORDS: dict[Role, str] = {
    "size": """size weight wt volume vol bytes mass load filesize gewicht grosse groesse volumen
        poids taille peso tamano вес размер """
    + " ".join(LENGTHS | WIDTHS),
    "time": """time duration processing runtime hours hrs minutes mins seconds secs ptime dauer zeit
        bearbeitungszeit duree temps duracion tiempo durata tempo duur время 时间 時間""",
    "quantity": """quantity qty qnty qnt count demand pieces pcs copies amount units anzahl anz
        menge stuck stueck stk stuckzahl quantite qte nombre cantidad quantita quantidade qtd
        aantal antal ilosc количество 数量""",
    "name": """name label item part job piece file filename task description id title product
        article sku order ref bezeichnung teil artikel nom designation nome naam
        название имя 名称 名前""",
    "capacity": "capacity kapazitat capacite capacidad",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()}
_CAPACITIES = """stock length, bar length, bin size, batch size, stock size, raw length, max length,
    maximum length, max weight, max size, max load, lagerlange, stangenlange, rohlange"""
_PHRASES: dict[str, Role] = {"number of": "quantity", "no of": "quantity"}
_PHRASES |= {" ".join(phrase.split()): "capacity" for phrase in _CAPACITIES.split(",")}
_TOTALS = {"total", "sum", "gesamt"}
# These make a header speak of something else: "Total length", "Due time", "Unit price".
_OTHER = _TOTALS | {"due", "start", "end", "release", "arrival", "setup", "price", "deadline"}
_OTHER |= {"date", "cost", "modified", "created", "finish", "ready", "wait", "lead", "cumulative"}
# These leave a header's meaning as it is: "Cut length", "Estimated time in minutes".
_QUALIFIERS = """cut cutting finished final net gross actual required req needed each per of in the
    unit est estimated avg average mean run work test track song board bar tube pipe member beam
    lumber parcel package box target overall batch process cycle oven execution elapsed hh ss"""
_BRACKETED = re.compile(r"[(\[{]\s*([^)\]}]*?)\s*[)\]}]")
_CLOCK_PATTERN = re.compile(r"\b(hh?:mm(?::ss)?|mm?:ss|min:sec)\b", re.IGNORECASE)
_MACHINE = re.compile(r"(time )?(on )?(m|machine|maschine) ?(\d+|(?<= )[a-z])( time)?")
_STOCK = {"stock", "stocks", "inventory", "offcut", "offcuts", "remnant", "remnants", "available"}
_STOCK |= {"raw", "supply", "lager", "lagerbestand", "reste", "leftovers", "bins", "containers"}


def words_of(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z](?!$))", " ", _BRACKETED.sub(" ", header[:200]))
    return re.findall(r"[^\W_]+", without_accents(spaced))


def without_accents(text: str) -> str:
    """In lower case too."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(c for c in letters if not unicodedata.combining(c))


@lru_cache(4096)
def role_of(header: str) -> Role | None:
    words = words_of(header)
    if words in (["unit"], ["uom"], ["einheit"], ["unite"], ["unidad"]):
        return "unit"
    return None if _OTHER.intersection(words) or len(words) > 5 else _role_among(words)


def _role_among(words: list[str]) -> Role | None:
    for phrase, role in _PHRASES.items():
        if " ".join(words).startswith(phrase):
            return role
    roles = list(map(_role_of_word, words))
    # "Part length" is a length, and "piece count" a count.
    if "capacity" in roles:
        return "capacity"
    measures = [role for role in roles if role and role != "name"]
    if measures and words[-1] not in ("name", "id"):
        return "time" if "time" in measures else measures[-1]
    return "name" if "name" in roles else None


def _role_of_word(word: str) -> Role | None:
    return _ROLE_OF.get(word) or _ROLE_OF.get(word.removesuffix("s"))


def resembles_a_count(header: str) -> bool:
    """True for a misspelling such as "Quantiy"."""
    known = _WORDS["quantity"].split()
    return any(get_close_matches(word, known, cutoff=0.8) for word in words_of(header))


def totalled_role(header: str) -> Role | None:
    """`quantity` for "Total qty", and `size` for "Total length"."""
    words = words_of(header)
    rest = [word for word in words if word not in _TOTALS]
    return None if rest == words or _OTHER.intersection(rest) else _role_among(rest)


def is_loose(header: str) -> bool:
    """Whether it holds a word that may change its meaning, as "Nesting length" does."""
    words = words_of(header)
    if any(" ".join(words).startswith(phrase) for phrase in _PHRASES):
        return False
    return not all(_role_of_word(w) or w in _QUALIFIERS.split() or is_unit(w) for w in words)


def is_known_title(cell: str) -> bool:
    """Whether a header would say this where a row has its number."""
    return role_of(cell) not in (None, "name") or bool(_OTHER.intersection(words_of(cell)))


def names_a_material(header: str) -> bool:
    """True for "Material" and "Profile name", and not for "Material cost" or "Section length"."""
    words = {word.removesuffix("s") for word in words_of(header)} | set(words_of(header))
    is_other = _OTHER & words or role_of(header) not in (None, "name") or len(words) > 4
    return bool(MATERIALS & words) and not is_other


def names_a_dimension(header: str) -> bool:
    """Whether it speaks of a cross-section: a width, a thickness or a diameter."""
    return bool((WIDTHS | THICKNESSES | _DIAMETERS).intersection(words_of(header)))


def names_a_remark(header: str) -> bool:
    """True for what only accompanies an item: a note, a date, a price or a total."""
    words = {form for word in words_of(header) for form in (word, re.sub("(s|en)$", "", word))}
    return bool(words & (_REMARKS | PRICES))


def joined_material(cells: Sequence[str]) -> str:
    """One name, where a material and a section stand in columns of their own."""
    return " / ".join(filter(None, cells))


def speaks_of_stock(cell: str) -> bool:
    return bool(_STOCK.intersection(words_of(cell))) and role_of(cell) != "name"


def unit_of(header: str) -> str:
    if clock := _CLOCK_PATTERN.search(header[:200]):
        return "h:mm" if clock[1][0] in "hH" else "m:ss"
    if bracketed := _BRACKETED.search(header[:200]):
        return bracketed[1][:12]
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", header[:200])
    last = re.findall(r"[^\W_]+|[\"']", spaced)
    # Alone, `M` or `B` is a label, and `Tag` is no day.
    named = len(last) > 1 or (last and len(last[0]) > 1 and last[0].lower() != "tag")
    return last[-1] if named and is_unit(last[-1]) else ""


def is_unit(cell: str) -> bool:
    word = cell.strip("()[] .")
    return bool(meanings(word)) or is_count_word(word)


def is_size(cell: str) -> bool:
    """A quantity, perhaps with a count beside it."""
    return is_quantity(cell) or split_count(cell) is not None


def names_a_machine(header: str) -> bool:
    return bool(_MACHINE.fullmatch(" ".join(words_of(header))))
