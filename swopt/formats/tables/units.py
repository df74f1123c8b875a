"""The units that a heading may state, and their sizes in the unit of its column."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

_LINKS = ("de", "do", "da", "dos", "das", "em", "por", "in", "of", "per")
_IN_FULL = {
    short: word
    for word, shorts in {
        "max": "maxima maximo maximum",
        "numero": "n nr nro num number qtd qtde qde quant quantidade qty count total",
        "comprimento": "comp compr",
        "historico": "hist",
        "nominal": "nom",
        "potencia": "pot",
        "consumidores": "uc ucs cons",
    }.items()
    for short in shorts.split()
}


def fold(text: str) -> str:
    """Return a keyword without case or accents, its words joined by underscores."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return re.sub(r"[\s_-]+", "_", plain.strip())


def words(text: str) -> list[str]:
    """Return the words of a name, so that `Fator de Carga` and `fator_carga` have the same."""
    found = re.findall(r"[^\W_]+|[%$€£]", fold(text[:200]))
    return [w for i, w in enumerate(found) if w not in _LINKS or i in (0, len(found) - 1)]


def unordered(parts: Iterable[str]) -> str:
    """Return one key for a name's words, in any order and shortened or not."""
    return " ".join(sorted(_IN_FULL.get(word, word) for word in parts))


def compact(text: str) -> str:
    """Return a name's words as one."""
    return "".join(words(text))


class Units(NamedTuple):
    """One quantity. `own` is the column's unit; with `doubtful`, people often mean another."""

    own: str
    sizes: Mapping[str, Fraction]
    doubtful: bool = False


def _units(same: str, others: Mapping[str, str] | None = None, doubtful: bool = False) -> Units:
    sizes = {
        compact(name): Fraction(size)
        for size, names in {"1": same, **(others or {})}.items()
        for name in names.split("|")
    }
    return Units(same.partition("|")[0], sizes, doubtful)


def _yearly(names: str) -> str:
    years = ("", "/year", "/yr", "/y", "/ano", " a year", " ao ano")
    return "|".join(name + year for name in names.split("|") for year in years)


KM = _units(
    "km|kilometres|kilometers|quilômetros",
    {"1/1000": "m|metres|meters|metros", "1.609344": "mi|miles|milhas"}
    | {"0.0003048": "ft|feet|pés", "0.3048": "kft"},
    doubtful=True,
)
KW = _units("kW|kilowatts|quilowatts", {"1000": "MW", "1/1000": "W|watts"}, doubtful=True)
KVAR = _units("kvar", {"1000": "Mvar", "1/1000": "var"}, doubtful=True)
KVA = _units("kVA", {"1000": "MVA", "1/1000": "VA"})
KV = _units("kV|kilovolts|quilovolts", {"1/1000": "V|volts"})
AMPERES = _units("A|amp|amps|amperes", {"1000": "kA"})
KILOAMPERES = _units("kA", {"1/1000": "A|amp|amps|amperes"}, doubtful=True)
OHMS = _units("ohm|ohms|Ω", doubtful=True)
PER_UNIT = _units("pu|0-1", {"1/100": "%|pct|percent"})
HOURS = _units(
    "h|hr|hrs|hours|horas",
    {"1/60": "min|mins|minutes|minutos", "1/3600": "s|seconds|segundos", "24": "d|days|dias"},
    doubtful=True,
)
YEARLY_HOURS = _units(_yearly("h|hr|hours|horas"), {"1/60": _yearly("min|minutes|minutos")})
YEARLY = _units(
    "1/year|year|yr|ano|per year|por ano|a year|"
    + _yearly("1|n|f|faults|failures|falhas|faltas|int|interruptions|interrupções|times|vezes")
)
COUNT = _units("count|n|no|nº|number|qty|qtd|qtde|un|und|uc|ucs|total", {"1000": "mil|thousands"})
MONEY = _units(
    "R$|$|US$|€|£|BRL|USD|EUR|reais|R$/un|$/unit", {"1000": "R$ mil|mil R$|mil reais|kR$|k$"}
)

_UNCONVERTED = "kWh|MWh|ohm/km|per km|por km|km/year|km/ano|1/km/year|falhas/km/ano"
KNOWN = frozenset(_units(_UNCONVERTED).sizes).union(
    *(u.sizes for u in (KM, KW, KVAR, KV, AMPERES, OHMS, PER_UNIT, HOURS, YEARLY_HOURS, YEARLY)),
    KVA.sizes,
    COUNT.sizes,
    MONEY.sizes,
)
