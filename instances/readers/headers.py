"""What a column's header means."""

import re
import unicodedata

_WORDS = {
    "size": """size length len weight wt width volume vol bytes mass load filesize breadth
        lange laenge gewicht grosse groesse breite volumen longueur poids taille largeur longitud
        largo peso tamano lunghezza comprimento lengte langd dlugosc длина вес размер 长度 長さ""",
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
_PHRASES = {"number of": "quantity", "no of": "quantity", "stock length": "capacity"}
_PHRASES |= {"bar length": "capacity", "bin size": "capacity", "batch size": "capacity"}
# These make a header speak of something else: "Total length", "Due time", "Unit price".
_OTHER = {"total", "sum", "gesamt", "due", "start", "end", "release", "arrival", "setup", "price"}
_OTHER |= {"deadline", "date", "cost", "modified", "created", "finish", "ready", "wait", "lead"}
_UNITS = {"mm", "cm", "m", "in", "inch", "inches", "ft", "g", "kg", "t", "lb", "lbs", "l", "ml"}
_UNITS |= {"b", "kb", "mb", "gb", "tb", "bytes", "s", "sec", "seconds", "min", "minutes", "h"}
_UNITS |= {"hours", "days", "pcs", "stk"}
_BRACKETED = re.compile(r"[(\[{]\s*([^)\]}]*?)\s*[)\]}]")
_MACHINE = re.compile(r"(time )?(on )?(m|machine|maschine) ?(\d+|(?<= )[a-z])( time)?")
_TOTAL = r"(grand |sub[ -]?)?totals?|sum|summe|zwischensumme|gesamt\w*"
_TOTAL += r"|totaal|totale|somme|suma|итого|合计|合計"
_SUMMARY = r"average|mean|durchschnitt|mittelwert"
STARTS_AS_TOTAL = re.compile(rf"[\W_]*({_TOTAL}|{_SUMMARY})\b", re.IGNORECASE)
IS_TOTAL = re.compile(rf"[\W_]*({_TOTAL}|{_SUMMARY})[\W\d_]*(\(.*\))?", re.IGNORECASE)


def words_of(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETED.sub(" ", header[:200]))
    letters = unicodedata.normalize("NFKD", spaced.casefold().replace("ł", "l"))
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def role_of(header: str) -> str | None:
    words = words_of(header)
    if _OTHER.intersection(words) or len(words) > 5:
        return None
    for phrase, role in _PHRASES.items():
        if " ".join(words).startswith(phrase):
            return role
    roles = [_ROLE_OF.get(word) or _ROLE_OF.get(word.removesuffix("s")) for word in words]
    # "Part length" is a length, and "piece count" a count.
    if "capacity" in roles:
        return "capacity"
    measures = [role for role in roles if role and role != "name"]
    if measures and words[-1] not in ("name", "id"):
        return "time" if "time" in measures else measures[-1]
    return "name" if "name" in roles else None


def unit_of(header: str) -> str:
    if bracketed := _BRACKETED.search(header[:200]):
        return bracketed[1][:12]
    last = re.findall(r"[^\W_]+", header[:200])[-1:]
    return last[0] if last and is_unit(last[0]) else ""


def is_unit(cell: str) -> bool:
    return cell.strip("()[] .").lower() in _UNITS


def names_a_machine(header: str) -> bool:
    return bool(_MACHINE.fullmatch(" ".join(words_of(header))))
