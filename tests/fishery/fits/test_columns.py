"""Which column is taken as what, and what is asked when that is in doubt."""

import pytest

from tests.fishery.fits.tables import (
    CATCH,
    CLEAN,
    ERRORS,
    INDEX,
    LINES,
    NETS,
    YEARLY,
    YEARS,
    complaints,
    down,
    found,
    read,
    text,
    times,
)

MONEY = [catch * (3 + year % 5) for year, catch in zip(YEARS, CATCH, strict=True)]
SIZES = [120, 95, 300, 410, 88, 260, 510, 77, 340, 150, 98, 205]


@pytest.mark.parametrize(
    "other",
    [
        *("landings value", "Landed value (€)", "landings_eur", "Landings (k€)", "Landings (1000 NOK)"),
        *("Valor del desembarque", "Desembarque (miles de pesos)", "Desembarque ($)", "Desembarque (S/.)"),
        *("Number of landings", "n_landings", "No. de desembarques", "Catch (numbers)", "landings_n"),
        *("Captura (individuos)", "Catch (n)", "Landing ID", "Mean catch", "Catch limit", "Catch CV"),
        *("Landings revenue", "Ingresos por captura", "Landings (kg)", "Cumulative landings (t)"),
    ],
)
def test_money_and_counts_are_never_added_to_a_catch(other):
    assert found(read(down(["year", other, "landings (t)", "cpue"], MONEY, CATCH, INDEX), unit="t")) == (
        CLEAN if other != "Landings (kg)" else (YEARS, times(MONEY, 0.001), INDEX)
    )


@pytest.mark.parametrize(
    ("header", "others"),
    [
        ("cpue_n", [SIZES]),
        ("n_cpue", [SIZES]),
        ("CPUE sample size", [SIZES]),
        ("Number of surveys", [SIZES]),
        ("cpue_lower,cpue_upper", [times(INDEX, 0.8), times(INDEX, 1.3)]),
        ("cpue_a,cpue_b", [times(INDEX, 0.8), times(INDEX, 1.3)]),
        ("CPUE 2.5%,cpue_q975", [times(INDEX, 0.8), times(INDEX, 1.3)]),
        ("CPUE LI,CPUE LS", [times(INDEX, 0.8), times(INDEX, 1.3)]),
        ("survey year", [YEARS]),
        ("Fecha del crucero", [[f"15/04/{year}" for year in YEARS]]),
        ("survey month", [[4] * 12]),
        ("survey", [[year + 0.5 for year in YEARS]]),
        ("index", [range(12)]),
        ("cpue_weight", [[1] * 12]),
        ("cpue_scaled", [times(INDEX, 0.4)]),
        ("Recruitment index", [SIZES]),
        ("Price index", [SIZES]),
        ("Biomass", [[5200] + [""] * 11]),
    ],
)
def test_what_only_accompanies_an_index_is_not_one(header, others):
    assert found(read(down(f"year,catch,cpue,{header}", CATCH, INDEX, *others))) == CLEAN


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Catch nets (t),Catch lines (kg)", [NETS, times(LINES, 1000)]),
        ("Captura redes (miles de t),Captura líneas (t)", [times(NETS, 0.001), LINES]),
        ("Landings nets,Landings lines,Landings Colombia", [NETS, LINES, CATCH]),
        ("Landings nets,Lines,Total", [NETS, LINES, CATCH]),
        ("Catch NE,Catch SE", [NETS, LINES]),
        ("Catch C,Catch E", [NETS, LINES]),
        ("Captura Magdalena Medio,Captura Cauca", [NETS, LINES]),
        ("Sport harvest,Commercial harvest,Harvest fraction", [NETS, LINES, ERRORS]),
        ("Peso (t),Precio", [CATCH, SIZES]),
        ("Landing port,Landings", [[1, 2] * 6, CATCH]),
        ("Temporada,Captura", [[f"{year - 1}/{year % 100:02}" for year in YEARS], CATCH]),
    ],
)
def test_the_whole_catch_is_counted_once(header, columns):
    assert found(read(down(f"year,{header},cpue", *columns, INDEX))) == CLEAN


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("landings (t),landings (XYZ)", [CATCH, MONEY]),
        ("landings,landings_x", [CATCH, MONEY]),
        ("Official landings,ICES landings", [CATCH, times(CATCH, 1.1)]),
        ("Captura norte,Desembarque norte", [CATCH, times(CATCH, 0.9)]),
        ("Live weight (t),Landed weight (t)", [CATCH, times(CATCH, 0.9)]),
        ("catch biomass,catch age 1,catch age 2", [CATCH, NETS, SIZES]),
        ("catch,catch", [CATCH, NETS]),
        ("landings a,landings b", [CATCH, times(MONEY, 1000)]),
        ("Landings (t),Price,Total", [CATCH, SIZES, MONEY]),
        ("Catch coast,Catch nets,Catch lines,Catch river", [CATCH, NETS, LINES, SIZES]),
    ],
)
def test_catches_that_may_not_be_parts_of_one_are_asked_about(header, columns):
    reading = read(data := down(f"year,{header},cpue", *columns, INDEX))
    (ask,) = reading.asks
    assert reading.series is None and ask.role == "catch"
    assert CLEAN in [found(read(data, roles=choice.roles)) for choice in ask.choices]
    assert found(read(data, named={"catch": ["B"]})) == CLEAN


def test_a_column_named_after_an_index_that_does_not_follow_it_is_asked_about():
    data = down("year,catch,cpue,cpue_u", CATCH, INDEX, ERRORS)
    assert "cpue_u" in complaints(read(data))[0]
    assert (
        found(read(data, named={"none": ["cpue_u"]})) == found(read(data, named={"index": ["cpue"]})) == CLEAN
    )


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("catch nets,catch lines,effort lines", [NETS, LINES]),
        ("Catch lines,Catch nets,Days lines", [LINES, NETS]),
        ("Captura red,Captura línea,Captura total,Esfuerzo línea (días)", [NETS, LINES, CATCH]),
        ("Catch 1,Catch 2,Effort 2", [NETS, LINES]),
        ("Captura industrial,Artesanal,Total,Esfuerzo artesanal", [NETS, LINES, CATCH]),
    ],
)
def test_a_fleets_effort_divides_that_fleets_catch(header, columns):
    effort = [catch / index for catch, index in zip(LINES, INDEX, strict=True)]
    assert found(read(down(f"year,{header}", *columns, effort))) == CLEAN


def test_efforts_find_their_fleets_in_any_order():
    data = down(
        "year,catch nets,catch lines,effort lines,effort nets", NETS, LINES, times(LINES, 2), times(NETS, 4)
    )
    assert found(read(data))[2:] == ([0.5] * 12, [0.25] * 12)


def test_the_effort_of_a_fleet_without_a_catch_is_asked_about():
    data = down("year,catch nets,catch lines,effort trawl", NETS, LINES, times(CATCH, 2))
    assert "one fleet" in complaints(read(data))[0]
    assert found(read(data, named={"cpue": ["D"]}))[2] == [0.5] * 12


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("timeC,obsC,timeI,obsI", (0, 1, 2, 3)),
        ("obsC,timeC,obsI,timeI", (1, 0, 3, 2)),
        ("timeC,timeI,obsC,obsI", (0, 2, 1, 3)),
        ("Año,Captura,Año,CPUE", (0, 1, 2, 3)),
        ("catch,year,cpue,year", (1, 0, 3, 2)),
        ("year,catch,cpue,year", (0, 1, 3, 2)),
        ("year,catch,biomass,survey year", (0, 1, 3, 2)),
        ("Año,Captura,Año del crucero,Biomasa", (0, 1, 2, 3)),
    ],
)
def test_an_index_is_placed_by_its_own_years(header, order):
    columns = [YEARS, CATCH, YEARS[3:] + [""] * 3, INDEX[3:] + [""] * 3]
    data = text(header, *zip(*(columns[place] for place in order), strict=True))
    assert found(read(data)) == (YEARS, CATCH, [None] * 3 + INDEX[3:])


def test_each_of_spicts_indices_keeps_its_times_and_errors():
    late = [[year + 0.75 for year in YEARS[2:]] + [""] * 2, SIZES[2:] + [""] * 2]
    columns = [CATCH, [year + 0.25 for year in YEARS], INDEX, ERRORS, *late]
    series = read(down("timeC,obsC,timeI1,obsI1,stdevfacI1,timeI2,obsI2", *columns)).series
    assert series.indices == {"obsI1": INDEX, "obsI2": [None] * 2 + SIZES[2:]}
    assert (series.times, series.errors) == ({"obsI1": 0.25, "obsI2": 0.75}, {"obsI1": ERRORS})


def test_the_date_of_one_survey_is_not_given_to_another_index():
    dates = [f"{year}-07-02" for year in YEARS]
    series = read(down("year,catch,cpue,survey date,survey", CATCH, INDEX, dates, SIZES)).series
    assert list(series.times) == ["survey"] and series.times["survey"][0] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("header", "errors"),
    [
        ("CV", ERRORS),
        ("Biomass CV (%)", times(ERRORS, 100)),
        ("biomass_log_se", ERRORS),
        ("SE", [error * index * 1000 for error, index in zip(ERRORS, INDEX, strict=True)]),
    ],
)
def test_an_indexs_error_is_kept_as_a_share_of_it(header, errors):
    series = read(
        down(f"year,catch,cv,biomass,{header}", CATCH, [0.05] * 12, times(INDEX, 1000), errors)
    ).series
    assert series.errors == {"biomass": pytest.approx(ERRORS)}


@pytest.mark.parametrize("shift", [0, 2, 12])
def test_two_stocks_side_by_side_are_asked_about_and_the_answer_takes_one_whole(shift):
    data = down(
        "year,catch,cpue,,year,catch,cpue", CATCH, INDEX, [""] * 12, [y + shift for y in YEARS], NETS, SIZES
    )
    (ask,) = read(data, by_year=True).asks
    assert found(read(data, roles=ask.choices[0].roles)) == found(read(data, named={"catch": ["B"]})) == CLEAN
    assert found(read(data, named={"catch": ["F"]}))[1:] == (NETS, SIZES)


def test_a_thousands_point_beside_plain_numbers_is_a_question_that_leaves_other_columns_alone():
    written = [f"{catch:,}".replace(",", ".") for catch in CATCH]
    data = down("year,catch,cpue", written, [*INDEX[:-1], "2.450"])
    assert read(data).question_count == 10
    assert found(read(data, decimal="comma")) == CLEAN


def test_a_second_table_further_down_is_joined_and_not_added():
    rows = (
        [(year, catch) for year, catch, _index in YEARLY],
        [(year, index) for year, _catch, index in YEARLY],
    )
    assert found(read(text("Year,Catch", *rows[0], "", "Survey results", "Year,CPUE", *rows[1]))) == CLEAN


def test_a_code_for_no_value_is_not_a_fault():
    reading = read(down("year,catch,cpue", CATCH, [-999, *INDEX[1:]]))
    assert found(reading)[2] == [None, *INDEX[1:]] and any("-999" in line for line in reading.account)


def test_missing_catches_are_one_question_with_a_way_out():
    data = down("year,catch nets,catch lines,cpue", ["", "-", *NETS[2:]], LINES, INDEX)
    (ask,) = read(data).asks
    assert "2005–2006" in ask.message.en and [c.label.en for c in ask.choices] == [
        "Nothing was caught then",
        "Start in 2007",
    ]
    assert "counts as unknown" in read(data, alone=True).warnings[0]
    assert found(read(data, zeros=True))[1] == [*LINES[:2], *CATCH[2:]]
    assert found(read(data, first_year=2007)) == (YEARS[2:], CATCH[2:], INDEX[2:])


def test_a_group_of_money_rules_out_the_landings_under_it():
    groups, names = "Year,Quantity (t),,Value (EUR),,CPUE", ",Landings north,Landings south" * 2 + ","
    rows = zip(YEARS, NETS, LINES, MONEY, MONEY, INDEX, strict=True)
    assert found(read(text(groups, names, *rows))) == CLEAN
