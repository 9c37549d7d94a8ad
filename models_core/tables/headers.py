"""What the words of a header say about its column. `roles.py` weighs that against the column's values."""

import re
from functools import lru_cache

from models_core.tables.units import BRACKETS, WEIGHT
from models_core.tables.variables import Role, fold

_COUNT = r"numbers?|numeros?|individu\w+|ejemplares|piezas"
_UNIT = rf"{WEIGHT}|mil|miles|thousands?|{_COUNT}"
_YEAR_WORD = r"(ts)?years?|yrs?|a(n|ni|nh|gn|nn|ny)os?|annee|seasons?|temporadas?|fy(ear)?"
_YEAR = re.compile(rf"((fishing|calendar) )?({_YEAR_WORD})( de pesca)?")
PERIODS = {12: r"months?|mon|mm|mes(es)?", 4: r"quarters?|qtr|trim(estre)?", 2: r"half|semest(er|re)"}
TIME = re.compile(rf"\b({_YEAR_WORD}|{'|'.join(PERIODS.values())}|dates?|fechas?|time|timing|periodo?)\b")
STOCK = re.compile(
    r"\b(stock\w*|species|especies?|spp?|tax(on|a)|recursos?|asfis|scientific|sciname|cientifico"
    r"|common ?name|nombre (comun|vulgar)|poblacion)\b"
)
# The values of such a column measure abundance each on its own scale.
SURVEY = re.compile(r"\b(surveys?|cruceros?|index|indice|series?|fleet|flota|gear|artes?)\b|^(name|nombre)$")
_PLACE = (
    r"port|puerto|site|sitio|lugar|caleta|area|zone|zona|region|division|country|pais|cuenca|basin"
    r"|municipio|departamento|provincia|estado|type|tipo|category|categoria|method|metodo|source|fuente|sector|state"
)
DIMENSION = re.compile(rf"\b({_PLACE})(e?s)?\b|{STOCK.pattern}|\b(fleet|flota|gear|artes?)\b")
GEAR = re.compile(
    r"\b(industrial\w*|arte?i?sanal\w*|recrea\w+|trawl\w*|arrastre\w*|(long|hand)?lines?|palangre\w*|linea"
    r"|(gill)?nets?|redes|enmalle|seine\w*|cerco|traps?|pots?|nasas?|nor(th|te)|south|sur)\b"
)
# A column that is named only so is likely a catch, or a part that the landings lack.
_REMOVAL = re.compile(
    r"\b(discard\w*|descart\w+|unreported|unallocated|iuu|ill?egal|subsistenc\w+|autoconsumo|recrea\w+"
    r"|deportiva|comm?ercial|industrial|arte?i?sanal)\b"
)
# A column that is headed only "Catch" may well lack such a catch.
ELSEWHERE = re.compile(
    r"\b(outside|beyond|foreign|high seas|fuera|extranjer\w+|alta ?mar|interna[ct]ional\w*)\b"
)
# These years and dates are not those of the fishing.
OTHER_TIME = re.compile(
    r"\b(built|constru\w+|birth|nacimiento|cohorte?|class|updated?|actualiza\w+|expedicion)\b"
)
# Such a catch may be another estimate of its neighbour, or of other species, and not a part to add.
VERSION = re.compile(
    r"\b(off?icial\w*|estima\w+|report\w+|declar\w+|corr?e[cg]\w+|reconstru\w+|ices|fao|nominal|live|vivo"
    r"|gutted|eviscer\w+|a[dj]+ust\w+|revis\w+|old|new|low|high|min|max|e?scenario|alt|alternativ\w+"
    r"|incidental|acompan\w+|age|edad|survey|crucero)\b"
)
_MONEY = re.compile(
    r"\b(values?|valor\w*|(landings?|catch)val(ue)?|val|revenues?|ingresos?|income|importe|monto|ventas?|sales|pre[cz]ios?|prices?|cost\w*"
    r"|euros?|dollars?|dolares|pesos|soles|reales|[km]?(eur|usd|gbp|cop|clp|mxn|ars|brl|nok|dkk|sek|cad|aud|nzd))\b"
)
_ERROR = re.compile(
    r"\b(cv|[rp]?se|sd|sem|ee|std? ?(dev|err)\w*|standard (dev|err)\w*|sigma|err(or)?|desv\w*"
    r"|coef\w* (of |de )?varia\w+|(cpue|index|log)(cv|se|sd)|(cv|se|sd)(cpue|index))\b"
)
# These words rule a column out, even in brackets.
_EXCLUDED = re.compile(
    r"\b(varian\w+|ci|ic|(?<!delta )log(?! ?normal)|ln|predic\w+|fitted|a?cumul\w+|propor[ct]ion|porcentaje"
    r"|percent(age)?|pct|share|tac|cuota|quota|limite?|recomm?end\w+|advi[cs]ed?|acc?eptable|permisible"
    r"|allowable|referenc\w+|catchability|capturabilidad|harvest rate|talla|length|longitud|depth|profundidad"
    r"|nin[oa]|enso|oni|soi|pdo|nao|sst|tsm|temperatur[ae]|clima\w*|gonad\w+|condi[ct]ion|vuln|id|code|codigo"
    r"|fraction|fraccion|ratio|change|cambio|variacion|temp|lat|lon|latitude?|longitude"
    r"|folio|flag|residu\w+|anomal\w+|rainfall|lluvias?|precipita\w+|caudal|upwelling|surgencia"
    r"|clave|ubigeo|a[cq]u[ai]cultur\w+|farmed|(ex|im)port(s|ed|acion\w*)?|ipc|cpi|exploitation|explotacion"
    r"|[bf]?msy|guideline|veda|closed|closures?|flood\w*|inunda\w+|mei|chlorophyll|clorofila"
    r"|diversi(ty|dad)|tro(ph|f)ic[oa]?|(log|ln)(cpue|index)|of which|de l[oa]s cuales"
    r"|\w*plan[ck]ton\w*|jellyfish|medusas?|seabirds?|aves|smooth\w*|suaviza\w+|moving|movil)\b"
    r"|\b(catch target|target catch|captura objetivo|(yield|catch|landings) / (ssb|biomass))\b"
)
_TALLY = re.compile(
    r"^(n|no|nr|nro|num|number|numero|count|cantidad) (of |de )?(landings|desembarques|catches|capturas)\b"
    r"|^(n|no|nro|num|numero|hora|dia|semana) (del? )?desembarque$"
    r"|\b(landings?|desembarques?) (count|events?|records?|registros)\b"
)
# Beside an index these mark its interval or its sample. Beside a catch they are more often a place.
_STATISTIC = re.compile(
    r"(?<!/ )\b(lower|upper|low|high|lo|hi|lwr|upr|[lu]c[lib]|[lu]b|l[is]|(inf|sup)(erior)?|min|max|var"
    r"|quantile|percentile?|samples?|muestras?|nobs|records|registros|lambda|recruit\w*|reclut\w+)\b"
    r"|^(n|no|num|number|numero) (of|de)\b|^n (?!/|per|por)"
)
_EFFORT_UNIT = (
    r"dias|days|viajes|trips|faenas|lances|hauls|hooks|anzuelos|hours|horas?|boats|vessels|embarcaciones"
    r"|kwdays"
)
# "Por" may also name a fleet or a gear, so it needs a unit of effort.
_RATE = re.compile(
    rf"\b({_UNIT}|n|no|ind|fish|catch|capturas?|landings|desembarques?) "
    r"((per|/) (?!(y|yrs?|years?|anos?|season|temporada|month|mes)\b)"
    r"|por (unidad|esfuerzo|hora|dia|viaje|lance|faena|anzuelo|bote|barco|embarcacion|trampa|nasa|pescador))"
    r"|^c / [ef]$"
)
_CATCH = (
    r"(tot|total)?(catch|captur|desemb(?!arcader|oc)|landing|landed|debarq|yield|harvest|removal|extracc)\w*"
)
_INDEX = r"(survey|crucero|campana|(rel)?abund|biomas|ssb\b|stock size|acoustic|acustic|densi|rendimiento)\w*"
# The first pattern that matches a header decides its role.
_ROLE_PATTERNS: list[tuple[Role, str]] = [
    ("index", rf"\b{_CATCH} (per|por|/) .*\b(effort|esfuerzo|esforco)"),
    ("effort", r"^((fishing|relative) )?effort index|^(index of|indice del?) (fishing )?(effort|esfuerzo)"),
    ("index", r"[cl]pu[ea]|\b(index|indices?|catch rates?|tasas? de captura)\b"),
    ("effort", r"\b(effort|esfuerzo|esforco)|^(obs ?)?e$"),
    ("catch", rf"\b{_CATCH}"),
    ("catch", r"^((obs ?)?ct?|tonnes|tons|toneladas|produccion)$"),
    # RAM Legacy's total catch and total landings. A bare TL is a length.
    ("catch", r"^(tc(best)?( mt)?|tl mt)$"),
    ("index", rf"\b{_INDEX}|^((obs ?)?[iu]t?|bt)$"),
    ("effort", rf"\b({_EFFORT_UNIT})\b"),
]
_AMOUNT = re.compile(
    r"((total|live|vivo|net|neto|round|entero|peso|weight|wt|volumen?|quantity|qty|cantidad|amount|tonnage"
    r"|production|produccion|(obs |ts)?value|valor|metric|metricas) ?)*"
)
SAMPLE_SIZES = {
    *("n", "no", "num", "obs", "count", "size", "sets", "tows", "hauls", "trips", "stations"),
    *("lances", "viajes", "estaciones"),
}
# Added to the header of an index, these name a model's fit to it.
FITTED = {"pred", "hat", "fit", "expected", "predicho", "predicha"}
_SURVEY_DETAIL = re.compile(
    r"(survey|crucero) (area|stations|hauls|tows|days|estaciones|lances|dias|mean weight|peso medio)"
    r"|(area|estaciones|lances|dias|peso medio)( del?)? crucero"
)
_FILLER = rf"{_UNIT}|metric|metricas|en|in|de|del|la|el|of|the|por|by|obs"


def words(header: str) -> str:
    """The words of a header, in lower case and without accents. SPiCT's `timeC` is two words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z]{2})", " ", header)
    spaced = re.sub(r"(?i)^(time|obs|stdevfac)(?=[cie](?![a-z]))", r"\1 ", spaced)
    return " ".join(re.findall(r"[a-z]+|/", fold(spaced)))


@lru_cache(maxsize=4096)
def role_of(header: str) -> Role | None:
    """The role that a header names: "none" if it rules the column out, and None if it says nothing.

    Example:
        >>> [role_of(header) for header in ("Captura (t)", "Landings value (EUR)", "cpue_cv", "Puerto")]
        ['catch', 'none', 'error', None]
    """
    bare, whole = words(BRACKETS.sub(" ", header)), words(header)
    if _YEAR.fullmatch(bare):
        return "year"
    if re.fullmatch(r"(units?|unidad(es)?|measure|medida|uom)( (name|of measure\w*|de medida))?", bare):
        return "unit"
    role = next((role for role, pattern in _ROLE_PATTERNS if re.search(pattern, bare)), None)
    if role in (None, "catch") and _RATE.search(whole if role else bare):
        role = "index"
    elif re.fullmatch(r"rendimiento (t|tm|mt|tons?|toneladas?)", whole):
        role = "catch"
    if _ERROR.search(whole) or (role == "index" and re.search(r"[ _(]D\.?E\.?\)?$", header)):
        of_other = re.search(rf"\b({_CATCH}|effort|esfuerzo|[ce]$)", whole) and role != "index"
        return "none" if of_other or re.search(r"recruit|reclut|length|talla", whole) else "error"
    # An index may well be headed "Index value".
    priced = _MONEY.search(re.sub(r"\b(values?|valor)\b", "", whole) if role != "catch" else whole)
    if priced or re.search("[$€£]|S/[. )]|\\(Bs\\b", header) or _EXCLUDED.search(whole):
        return "none"
    if role == "index" and (_STATISTIC.search(whole) or re.search(r"\d ?%|[_. ][qp]\d\d", header)):
        return "none"
    is_detail = _SURVEY_DETAIL.fullmatch(bare) and not re.search(r"\d", BRACKETS.sub("", header))
    if is_detail and not re.search(r"/|\bp[eo]r\b", whole):
        return "none"
    is_mean = re.search(
        rf"\b(mean|average|avg|promedio)\b|\b{_CATCH} medi[ao]( anual| mensual)?$", subject(header)
    )
    return "none" if role == "catch" and ("%" in header or _TALLY.search(whole) or is_mean) else role


def names_time(header: str) -> bool:
    """Whether the header is that of a column of years or dates, and of nothing else."""
    return role_of(header) == "year" or bool(re.fullmatch(r"(date|fecha|time|periodo?)( .*)?", words(header)))


def role_of_name(name: str) -> Role | None:
    """The one role that the name or the title of a table speaks of, as JABBA's `seSWO.csv` does of errors."""
    text = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    found = {role for role, pattern in _ROLE_PATTERNS[:-1] if re.search(pattern, text)}
    if _MONEY.search(text) or _TALLY.search(text):
        return "none"
    if re.search(r"\b(se|cv|sd|errors?|errores)\b", text) and found <= {"index"}:
        return "error"
    return found.pop() if len(found) == 1 else None


def is_statistic(header: str) -> bool:
    """Whether, in a table about an index, this header is that of its interval, sample or the like."""
    return role_of(f"index {header}") != "index" or (bool(terms(header)) and terms(header) <= SAMPLE_SIZES)


def is_estimate(header: str) -> bool:
    """Whether, in a table about an index, this header is that of the index itself."""
    named = re.fullmatch(r"mean|median?a?|promedio|est(imat\w+|imad[oa])?|fit", subject(header))
    return bool(named) or is_amount(header)


def is_amount(header: str) -> bool:
    """Whether a header says only that it holds an amount, as "Weight (kg)" and "Total" do."""
    return bool(words(header)) and bool(_AMOUNT.fullmatch(subject(header)))


def names_removal(header: str) -> bool:
    """Whether the header names a kind of removal, such as discards, and says little else."""
    rest = _REMOVAL.sub("", said := subject(header))
    return rest != said and bool(
        re.fullmatch(rf"( |total|dead|estimated|pesca|flota|live|weight|{_CATCH})*", rest)
    )


def counts_boats(header: str) -> bool:
    said = words(header)
    return bool(re.search("boats|vessels|embarcaciones", said)) and not re.search(
        "effort|esfuerzo|days|dias", said
    )


def is_count(header: str) -> bool:
    return bool(
        re.search(rf"\b({_COUNT}|num|nos|counts?|fish)\b", words(header))
        or re.search(r"(?i)\((n|no\.?|#)\)", header)
    )


def subject(header: str) -> str:
    """The words of a header without its units and prepositions."""
    text = re.sub(r"(/|per|por) (year|yr|ano)\b", "", words(header))
    return " ".join(re.sub(rf"\b({_FILLER})\b", "", text).split())


def terms(header: str) -> set[str]:
    """The words and numbers of a header, without its units."""
    return {*subject(header).split(), *re.findall(r"\d+", BRACKETS.sub("", header))} - {"/"}


def qualifiers(header: str) -> set[str]:
    """The terms that tell a catch or an effort from others of its kind, such as the name of a fleet."""
    common = rf"{_CATCH}|effort|esfuerzo|{_EFFORT_UNIT}|total|fishing|pesca|pesquero|fleet|flota"
    common += "|at|sea|mar|fished|efectiv[oa]s"
    common += "|[ce]" * (len(subject(header)) == 1)
    return {term.removesuffix("s") for term in terms(header) if not re.fullmatch(common, term)}


def besides_time(header: str) -> set[str]:
    """The terms of a header of dates, without those that say that it holds dates."""
    return {term for term in terms(header) if not TIME.fullmatch(term)} - {"fishing", "calendar", "pesca"}


def besides_error(header: str) -> set[str]:
    """The terms of a header of errors, without those that say that it holds errors."""
    rest = _ERROR.sub(lambda match: " " + "".join(re.findall("^cpue|^index", match[0])), subject(header))
    return ({*rest.split()} | {term for term in terms(header) if term.isdigit()}) - {"log", "ln", "/"}
