"""One made-up series, and the means to write it in the forms that agencies keep."""

import csv
import io

from fishery.fits.reading import Answers, read_series
from fishery.fits.reading.files import File, parse
from models_core.tables import Options

YEARS = list(range(2005, 2017))
CATCH = [1440, 2160, 3120, 3960, 4320, 3600, 2400, 1320, 840, 960, 1200, 1560]
INDEX = [4.1, 3.8, 3.35, 2.7, 2.05, 1.6, 1.25, 1.3, 1.55, 1.9, 2.2, 2.45]
# A part of each year's catch that is no fixed share of it.
NETS = [200, 310, 900, 450, 1700, 640, 1100, 150, 400, 120, 530, 700]
LINES = [catch - nets for catch, nets in zip(CATCH, NETS, strict=True)]
ERRORS = [0.21, 0.12, 0.3, 0.18, 0.25, 0.11, 0.27, 0.14, 0.33, 0.16, 0.22, 0.19]
YEARLY = list(zip(YEARS, CATCH, INDEX, strict=True))
MONTHS = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic"]


def times(values, factor):
    return [round(value * factor, 6) for value in values]


def text(*rows, separator=","):
    """A CSV file. A row may be a list of cells, or one string with commas between them."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerows(row.split(",") if isinstance(row, str) else row for row in rows)
    return out.getvalue().encode()


def down(header, *columns):
    return text(header, *zip(YEARS, *columns, strict=True))


def monthly():
    """Each year, month and port, with its part of the year's catch, and the year's index."""
    for year, catch, index in YEARLY:
        for month in range(1, 13):
            part = catch / 12 + (month - 6.5) * 4
            yield year, month, "Honda", part - year % 7 - month, index
            yield year, month, "La Dorada", year % 7 + month, index


def landings():
    """A monthly table of two species and two ports, in kilograms and in Spanish."""
    rows = [
        [
            year,
            MONTHS[month - 1],
            port,
            species,
            round(catch * size),
            f"{index * size / 1000:g}".replace(".", ","),
        ]
        for year, month, port, catch, index in monthly()
        for species, size in (("Bocachico", 1000), ("Bagre rayado", 300))
    ]
    return text("Año,Mes,Puerto,Especie,Desembarque (kg),CPUE", *rows, separator=";")


def read(data, *, sheets=(), decimal=None, roles=None, named=None, alone=False, **options):
    """Read one file's content, or a mapping of files' names to their contents."""
    files = [File(name, parse(one)) for name, one in (data if isinstance(data, dict) else {"": data}).items()]
    answers = Answers(sheets, decimal, roles or {}, named or {}, Options(**options))
    return read_series(files, answers, gaps=alone, catches_alone=alone)


def complaints(reading):
    return [
        *(fault.message for fault in (*reading.faults, *reading.questions)),
        *(a.message.en for a in reading.asks),
    ]


def found(reading):
    """The years, the total catch and each index."""
    series = reading.series
    assert series, complaints(reading)
    rounded = [[x and round(x, 6) for x in values] for values in series.indices.values()]
    return series.years, [x and round(x, 6) for x in series.total_catch(list(series.catches))], *rounded


CLEAN = (YEARS, CATCH, INDEX)
