"""What a column holds, going by its name."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

Role = Literal["latitude", "longitude", "x", "y", "easting", "northing"]
Part = Literal["degrees", "minutes", "seconds", "hemisphere"]
Grouping = Literal["operator", "floor", "level", "datum"]
"""What a column sorts rows by. A level is a height in metres, from which floors follow."""

_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae"})
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_MAX_CHARS = 200
_MAX_ID_WORDS = 4
"""A longer name may hold "site" and "id" by chance. More would take such a column for the ids."""
_FEATURE_ID_RANK = 4
"""A feature's id is often only a serial number, so a name in its properties is better."""


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """Its words and numbers, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", name[:_MAX_CHARS])
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    spaced = _WORD_BREAK.sub(" ", plain).casefold().translate(_UNACCENTED)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced))


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(word for entry in text.split() for word in words_of(entry))


_WORDS: dict[Role, frozenset[str]] = {
    "latitude": _vocabulary(
        "lat lati latit latitud lattitude latitute latdd latdec declat ddlat ylat gpslat sitelat "
        "breedtegraad breddegrad breiddegrad breddgrad leveysaste enlem platuma platums "
        "laiuskraad широта lintang"
    ),
    "longitude": _vocabulary(
        "lon lng long longi longit longitud longtitude longitute logitude londd longdd londec "
        "longdec declon declong ddlon ddlong xlong xlon gpslon gpslong gpslng sitelon sitelng "
        "sitelong lengtegraad lengdegrad længdegrad längdgrad pituusaste boylam ilguma "
        "pikkuskraad долгота довгота дължина bujur"
    ),
    "x": _vocabulary("x xcoord coordx xcoordinate xkoord xkoordinate xcoordinaat xpos utmx xutm"),
    "y": _vocabulary("y ycoord coordy ycoordinate ykoord ykoordinate ycoordinaat ypos utmy yutm"),
    "easting": _vocabulary("easting eastings rechtswert ostwert ekoord"),
    "northing": _vocabulary("northing northings hochwert nordwert nkoord"),
}
_STEMS: dict[Role, frozenset[str]] = {
    "latitude": _vocabulary("latitud breitengrad 緯度 纬度 위도 ละติจูด"),
    "longitude": _vocabulary("longitud längengrad laengengrad 経度 经度 經度 경도 ลองจิจูด"),
}
"""These count inside a longer word too."""
_EVERYDAY_WORDS: dict[Role, frozenset[str]] = {
    "latitude": _vocabulary(
        "breite szer szerokość šířka šírka širina szélesség breedte bredde πλάτος ширина"
    ),
    "longitude": _vocabulary(
        "länge laenge dł dług długość délka dĺžka dužina dolžina hosszúság lengte lengde μήκος"
    ),
    "easting": _vocabulary("e east ost øst est este oost itä rechts"),
    "northing": _vocabulary("n north nord norte noord pohjoinen hoch"),
}
"""These also mean width, length or a side, so they count only alone or with `_GEOGRAPHIC`."""
_GEOGRAPHIC = re.compile(
    r"geo|gps|wgs|etrs|[ck]oord|utm|lv$|zemepis|foldrajz|γεωγραφ|географ|nordlich|ostlich|de[cz]"
)
_PARTS: dict[Part, frozenset[str]] = {
    "degrees": _vocabulary("d g dg deg degree degrees degres grad grado grados grau graus gradi"),
    "minutes": _vocabulary("m mn min mins minute minutes minuten minuto minutos minuti"),
    "seconds": _vocabulary(
        "s sc sec secs second seconds secondes sek sekunden seg segundo segundos"
    ),
    "hemisphere": _vocabulary("dir direction hem hemi hemisphere hemisferio ns ew ref"),
}
_BOTH_HEMISPHERES = re.compile(r"(?i)(?<![a-z])(n[ /_]s|e[ /_][wo]|w[ /_]e)(?![a-z])")
_SOUTH_OR_WEST = re.compile(
    r"(?i)[°º(\[] ?[sw](?![a-z/])|(?<![a-z/])(south|sur|sul|sud|west|oeste|ouest|ovest)(?![a-z/])"
)
_FILLERS = _vocabulary("nb cd")

_SITE = _vocabulary(
    "site sites station stacji stanice standort sitio estacion estação emplazamiento sito "
    "stazione sta sup support tower mast antenna antenne bts enb enodeb gnb ap pole asset"
)
_ID = _vocabulary(
    "id identifier identifiant identificador identyfikator ref reference code codigo codice kod "
    "no nr nm num number numero nummer kennung"
)
_NAME = _vocabulary("name nom nombre nome naam navn namn nimi nazwa název label title название")
_LINKING_WORDS = _vocabulary("of the de du des del della do da la der")
_ROW_NUMBERS = _vocabulary("objectid fid gid uid uuid globalid cell cellid cid")
_ZONE = _vocabulary("zone zona zon huso fuso fuseau utm utmzone")
_GROUPINGS: dict[Grouping, frozenset[str]] = {
    "operator": _vocabulary(
        "operator operators operatorname operatora opérateur operador operadora operatore op "
        "operatör betreiber netzbetreiber exploitant prestadora carrier provider licensee mno mnc "
        "plmn adm"
    ),
    "floor": _vocabulary(
        "floor storey étage geschoss stockwerk piso planta piętro verdieping våning этаж"
    ),
    "level": _vocabulary("z"),
    "datum": _vocabulary("datum crs srs srid epsg"),
}
_FLOORS_ON_A_PLAN = _vocabulary("level lvl story niveau nivel ebene piano")
_QUALIFIERS = _vocabulary(
    "m lb mobile network short commercial building level horizontal geodetic map coord"
).union(_ID, _NAME, _SITE, _LINKING_WORDS)
"""Words that leave a grouping's meaning as it is. "Floor area" and "Operator phone" have others."""
_RADIO = {
    "azimuths_deg": _vocabulary(
        "azimuth azimuths azimut azimute acimut azymut azi az bearing hauptstrahlrichtung"
    ),
    "bs_power_dbm": _vocabulary(
        "power pwr txpower txpwr eirp erp puissance leistung sendeleistung potencia potenza moc"
    ),
    "bs_height_m": _vocabulary(
        "height hgt agl hauteur höhe hoehe antennenhöhe montagehöhe altura altezza hoogte wysokość"
    ),
}


class Meaning(NamedTuple):
    """What a name says of a coordinate."""

    role: Role
    part: Part | None
    rest: tuple[str, ...]
    """Its other words, which the other column of its pair shares."""


def _roles_in(words: tuple[str, ...]) -> list[tuple[Role, str]]:
    found = [
        (role, word)
        for word in words
        for role, known in _WORDS.items()
        if word in known or any(stem in word for stem in _STEMS.get(role, ()))
    ]
    angles = [(role, word) for role, word in found if role in _STEMS]
    if found or (len(words) > 1 and not any(map(_GEOGRAPHIC.match, words))):
        return angles or found
    return [(role, w) for role, known in _EVERYDAY_WORDS.items() for w in words if w in known][:1]


def meaning_of(name: str) -> Meaning | None:
    """The one coordinate that this name stands for, if any."""
    words = words_of(_BOTH_HEMISPHERES.sub(" hemisphere ", _SOUTH_OR_WEST.sub(" ", name)))
    found = _roles_in(words)
    if len({role for role, _ in found}) != 1:
        return None
    role, word = found[0]
    rest = [w for w in words if w != word and w not in _FILLERS and w not in ("x", "y")]
    if role in _STEMS:
        for part, known in _PARTS.items():
            if known.intersection(rest):
                return Meaning(role, part, tuple(w for w in rest if w not in known))
    return Meaning(role, None, tuple(rest))


def is_everyday_word(name: str) -> bool:
    """Whether it is only a word for latitude that also means width."""
    return "".join(words_of(name)) in _EVERYDAY_WORDS["latitude"]


def counts_south_or_west(name: str) -> bool:
    """Whether it is a name such as "Longitude (°W)", under which angles need no minus sign."""
    name = _BOTH_HEMISPHERES.sub(" ", name)
    is_signed = re.search(r"(?i)neg|[-−+]|north|east", name)
    is_romance_west = re.search(r"(?i)longitud.*[°º(\[ _]o(?![a-z/])", name)
    return bool(_SOUTH_OR_WEST.search(name) or is_romance_west) and not is_signed


def part_named(name: str) -> Part | None:
    """The part of an angle that this name alone stands for."""
    letters = "".join(words_of(name))
    return next((part for part, known in _PARTS.items() if letters in known), None)


def is_latitude_first(name: str) -> bool | None:
    """The order within a cell that holds both coordinates, if its column's name tells."""
    letters = "".join(words_of(name))
    latitude, longitude = re.search("lat(?!ion)|breite", letters), re.search("lo?ng?|lang", letters)
    if latitude and longitude:
        return latitude.start() < longitude.start()
    return True if letters in ("geopoint", "geopoint2d") else None  # as Opendatasoft exports


def suggests_position(name: str) -> bool:
    """Whether a column of this name may hold both coordinates."""
    pattern = "geo|gps|[ck]oord|lo[ck]a|posi|point|punto|ubica|wgs|wkt|latl|lo?ng?lat|xy"
    return bool(re.search(pattern, "".join(words_of(name)))) or is_latitude_first(name) is not None


def id_rank(name: str) -> int | None:
    """How well this name fits a site's id: 0 is best."""
    words = words_of(name)
    letters = "".join(words)
    if name == "feature.id":
        return _FEATURE_ID_RANK

    def joins(kinds: frozenset[str]) -> bool:
        side_by_side = any(letters in (a + b, b + a) for a in _SITE for b in kinds)
        is_short = len(words) <= _MAX_ID_WORDS
        return side_by_side or (is_short and bool(_SITE & {*words} and kinds & {*words}))

    fits = (
        letters == "id",
        joins(_ID),
        letters in _ID or letters in _SITE,
        letters in _NAME or joins(_NAME),
        "id" in words and letters not in _ROW_NUMBERS,
        letters in _ROW_NUMBERS,
    )
    return fits.index(True) if any(fits) else None


def name_rank(name: str) -> int | None:
    """How plainly this stands for a site's name: 0 is best. "Site owner name" does not."""
    letters = "".join(word for word in words_of(name) if word not in _LINKING_WORDS)
    if any(letters in (a + b, b + a) for a in _SITE for b in _NAME):
        return 0
    if letters in _NAME:
        return 2 if letters in ("label", "title") else 1
    return None


def names_a_zone(name: str) -> bool:
    """Whether it may stand for a UTM zone. "Time zone" does not."""
    words = {w for w in words_of(name) if not _GEOGRAPHIC.match(w) or w in _ZONE}
    return bool(words & _ZONE) and words <= _ZONE | _ID | {"grid", "mga"}


def grouping_of(name: str, names: Sequence[str], *, on_earth: bool) -> Grouping | None:
    """What a column of this name sorts rows by, in a table with these `names`."""
    words = set(words_of(name))
    if words == {"net"} and any(words_of(other) == ("mcc",) for other in names):  # OpenCelliD
        return "operator"
    for grouping, known in _GROUPINGS.items():
        keys = known | _FLOORS_ON_A_PLAN if grouping == "floor" and not on_earth else known
        if words & keys and words <= keys | _QUALIFIERS:
            return grouping
    return None


def radio_field_suggested(name: str) -> str | None:
    """The field of a site that a column of this name may hold."""
    return next((field for field, known in _RADIO.items() if known & {*words_of(name)}), None)
