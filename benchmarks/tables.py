"""Reading a long table of landings, beside pandas alone. It exits with status 1 if a target is missed.

Run from the checkout: python -m benchmarks.tables
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.rows import Row, show

ROWS, SECONDS, MEBIBYTES, GROWTH = 500_000, 10, 1024, 13
SPECIES = "Especie 07"


def write_landings(path: Path, count: int) -> None:
    """A row for each landing over 25 years, as Excel saves it in Spanish, with hardly two weights alike."""
    random = np.random.default_rng(1)
    days = pd.Timestamp("2000-01-01") + pd.to_timedelta(np.sort(random.integers(0, 9131, count)), "D")
    weights = random.lognormal(5, 1.5, count).round(2)
    columns = {
        "Registro": np.arange(count) + 1,
        "Fecha": days.strftime("%d/%m/%Y"),
        "Puerto": [f"Puerto {number}" for number in random.integers(0, 40, count)],
        "Arte": random.choice(["Atarraya", "Chinchorro", "Línea de mano", "Trasmallo"], count),
        "Embarcación": [f"CP-{number:05}" for number in random.integers(0, 3000, count)],
        "Especie": [f"Especie {number:02}" for number in random.integers(0, 25, count)],
        "Desembarque (kg)": weights,
        "Esfuerzo (días)": random.integers(1, 9, count),
        "Valor (COP)": (weights * random.uniform(4000, 9000, count)).round(),
    }
    pd.DataFrame(columns).to_csv(path, sep=";", decimal=",", index=False, encoding="cp1252")


def measure(path: Path) -> None:
    """Read the file in this process, and print the times, the peak memory and the yearly catches."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "fishery.settings"
    import django

    django.setup()
    from fishery.fits.reading import Answers, read_series
    from fishery.fits.reading.files import File, parse
    from fishery.sheets.errors import UnreadableFile
    from fishery.sheets.grid import pack, unpack
    from models_core.tables import Options

    answers, start = Answers(options=Options([("Especie", SPECIES)], by_year=True)), time.perf_counter()
    try:
        grids = parse(path.read_bytes())
    except UnreadableFile:
        print(json.dumps({"refused": time.perf_counter() - start}))
        return
    series = read_series([File(path.name, grids)], answers).series
    seconds, stored = time.perf_counter() - start, pack(grids)
    memory, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, time.perf_counter()
    read_series([File(path.name, unpack(stored))], answers)
    assert series
    (catches,) = series.catches.values()
    again = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "again": again, "memory": memory, "catches": catches}))


def measured(path: Path) -> dict:
    command = [sys.executable, "-m", "benchmarks.tables", str(path)]
    settings = os.environ | {"SUBIENDA_DATA": str(path.parent)}
    return json.loads(subprocess.run(command, capture_output=True, check=True, env=settings).stdout)


def by_pandas(path: Path) -> tuple[float, list[float]]:
    """The time and the yearly catches of a script that is told everything about the file."""
    start = time.perf_counter()
    table = pd.read_csv(path, sep=";", decimal=",", encoding="cp1252")
    table = table[table["Especie"] == SPECIES]
    years = pd.to_datetime(table["Fecha"], format="%d/%m/%Y").dt.year
    catches = table["Desembarque (kg)"].groupby(years).sum().tolist()
    return time.perf_counter() - start, catches


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        short, long, over = (Path(folder, f"{name}.csv") for name in ("short", "long", "over"))
        for path, count in ((short, ROWS // 10), (long, ROWS), (over, ROWS + 1000)):
            write_landings(path, count)
        few, many = (
            min((measured(path) for _ in range(3)), key=lambda run: run["seconds"]) for path in (short, long)
        )
        peer, catches = min(by_pandas(long) for _ in range(3))
        seconds, size = many["seconds"], long.stat().st_size / 2**20
        figures = f"{seconds:.1f} s for {size:.0f} MB, {seconds / peer:.0f} times pandas alone"
        yield f"{ROWS:,} rows, read and added up", figures, seconds < SECONDS
        yield "Its peak memory", f"{many['memory']:.0f} MiB", many["memory"] < MEBIBYTES
        agree = np.allclose(many["catches"], catches, rtol=1e-10)
        yield "Its catches", "the same as pandas gives" if agree else "differ from pandas's", agree
        growth = seconds / few["seconds"]
        yield "Ten times the rows", f"{growth:.1f} times as long", growth < GROWTH
        yield "Another choice, once it is parsed", f"{many['again']:.1f} s", True
        refused = measured(over)["refused"]
        yield "Refusing too many rows", f"{refused:.1f} s", refused < seconds / 2


if __name__ == "__main__":
    sys.exit(measure(Path(sys.argv[1])) if sys.argv[1:] else show(rows()))
