"""Made-up prices under the headers that analysts, vendors and public repositories use."""

from random import Random
from statistics import mean

import pytest

import hubspec
from hubspec.tables.layout_files import dump_layout
from tests.made_up import HOUR, QUARTER, local
from tests.tools import write

AT = "{t:%Y-%m-%d %H:%M}"
WRONG_HOUR = 17


def hours(market, wrong=0.0):
    """Two days. An hour has a start t, an end e and a UTC start u, and its hour ending he.

    n and w are North's and West's Day-Ahead prices, and rn and rw their Real-Time means. x is like
    a price and is none. One of North's prices is `wrong` too high.
    """
    random = Random(1)
    for i, start in enumerate(market.starts[:192:4]):
        rn, rw = (
            round(mean(market.rt[hub, start + k * QUARTER] for k in range(4)), 4)
            for hub in ("HB_NORTH", "HB_WEST")
        )
        n, w = market.da["HB_NORTH", start], market.da["HB_WEST", start]
        yield {
            "i": i,
            "t": local(start),
            "e": local(start + HOUR),
            "u": start,
            "epoch": int(start.timestamp()),
            "he": i % 24 + 1,
            "hb": i % 24,
            "n": round(n + wrong * (i == WRONG_HOUR), 2),
            "rn": round(rn + wrong * (i == WRONG_HOUR), 4),
            "w": w,
            "rw": rw,
            "z": market.da["LZ_WEST", start],
            "basis": round(w - n, 2),
            "dart": round(n - rn, 4),
            "rtda": round(rn - n, 4),
            "x": round(random.uniform(-400, 300), 2),
            "mw": round(random.uniform(2000, 9000), 1),
            "block": "WDPEAK" if 6 <= i % 24 < 22 else "OFFPEAK",
        }


def written(path, market, header, *rows, wrong=0.0):
    lines = (row.format(**hour) for hour in hours(market, wrong) for row in rows)
    return write(path, header, *lines)


# A header, the rows of each hour, and how many prices each hour has.
RIGHT = [
    (
        "DATETIME,HB_NORTH (RTLMP),ERCOT (WIND_RTI),WZ_West (RTLOAD),GR_NORTH (WINDDATA),"
        "Katy (GASPRICE),HOURENDING,MARKETDAY,PEAKTYPE,MONTH,YEAR",
        "{e:%m/%d/%Y %H:%M:%S},{rn},{mw},{mw},{x},{x},{he},{t:%m/%d/%Y},{block},JULY,2024",
        1,
    ),
    (
        "HB_NORTH_DAM,key,HB_NORTH_RTM,NORTH_Load,temperature_W,visibility_N,month,weekend",
        "{n},{t:%m/%d/%Y} {he},{rn},{mw},{x},,7,0",
        2,
    ),
    (
        "timestamp,settlement_point,real_time_price,day_ahead_price,da_rt_spread,forecast_load_mw",
        AT + ",HB_NORTH,{rn},{n},{dart},{mw}",
        3,
    ),
    (
        "timestamp_utc,region,hub,load_mw,price_usd_mwh,temperature_f",
        "{u:%Y-%m-%dT%H:%M:%S}Z,ERCOT,HB_NORTH,{mw},{n},{x}",
        1,
    ),
    (
        "date,he,DA_HB_NORTH,RT_HB_NORTH,LOADFC_ERCO,COAST,NUC_ERCO",
        "{t:%Y-%m-%d},{he},{n},{rn},{mw},{mw},{x}",
        2,
    ),
    (
        ",time,price_HB_NORTH,price_HB_WEST,hour_of_day,is_weekend,price_lag_24,hour_sin",
        "{i}," + AT + ",{n},{w},{hb},0,{x},0.{i}",
        2,
    ),
    ("timestamp,price,charge_mw,soc,revenue,cumulative_profit", AT + ",{n},{x},{x},{x},{x}", 1),
    ("ds,unique_id,y,yhat,yhat_lower", AT + ",HB_NORTH,{n},{x},{x}", 1),
    ("datetime,actual,predicted,error", AT + ",{rn},{x},{x}", 1),
    ("Year,Month,Day,Hour,North Hub ($/MWh)", "2024,7,{t.day},{hb},{n}", 1),
    ("ts,lmp", "{epoch},{n}", 1),
    ("fecha,hora,precio", "{t:%Y-%m-%d},{he},{n}", 1),
    ("datehour,north", "{t:%Y%m%d%H},{n}", 1),
    ("Date        HE  HB_NORTH", "{t:%m/%d/%Y}  {he:3}  {n:8}", 1),
    (",0", "{t:%Y-%m-%d %H:%M:%S%z},{n}", 1),
    ("Date,Time,NORTH_DA,WEST_DA", "{t:%m/%d/%y},{t:%I:%M %p},{n},{w}", 2),
    ("Time,Location,LMP,Energy,Congestion,Loss", AT + ",HB_NORTH,{n},{x},{x},0", 1),
    ("Time,North,West,Spread", AT + ",{n},{w},{basis}", 3),
    ("Time,North RT,North DA,RT-DA", AT + ",{rn},{n},{rtda}", 3),
    ("Time,HB_NORTH,HB_WEST minus HB_NORTH", AT + ",{n},{basis}", 2),
    ("Time,Node,Market,Price", (AT + ",HB_NORTH,DAM,{n}", AT + ",HB_NORTH,RTM,{rn}"), 2),
    (
        "Time,Node,Item,Value",
        (AT + ",HB_NORTH,DALMP,{n}", AT + ",HB_NORTH,RTLMP,{rn}", AT + ",HB_NORTH,Load MW,{mw}"),
        2,
    ),
    (
        "Time,variable,value",
        (AT + ",HB_NORTH,{n}", AT + ",LZ_WEST,{z}", AT + ",wind output,{x}"),
        2,
    ),
    ("Time,Site,Price", (AT + ",Dallas,{n}", AT + ",Midland,{w}"), 2),
    (
        "id,Date,Hour Ending,Point,Price,Updated,Source",
        "{i},{t:%d-%b-%Y},HE{he:02},North Hub,${n},2024-08-01 09:{i:02},ERCOT",
        1,
    ),
    ("Generated 2024-08-01 14:02 UTC\nInterval Start,HB_NORTH DA", AT + ",{n}", 1),
    ("Settlement Pt prices, day-ahead\nInterval Start,HB_NORTH", AT + ",{n}", 1),
    (",,Day-Ahead,,Real-Time,\nDate,HE,North,West,North,West", "{t:%F},{he},{n},{w},{rn},{rw}", 4),
    ("Time,North Hub,Load\n,$/MWh,MW", AT + ",{n},{mw}", 1),
    ("market,da,rt\npoint,HB_NORTH,HB_NORTH\ntime,,", AT + ",{n},{rn}", 2),
    ("Time,HB_NORTH,Time,HB_WEST", AT + ",{n}," + AT + ",{w}", 2),
    ("Report:,Prices\nPoint:,HB_NORTH\nMarket:,Day-Ahead\n\nTime,Price", AT + ",{n}", 1),
]


def rows_of(row):
    return row if isinstance(row, tuple) else (row,)


@pytest.mark.parametrize(
    ("header", "row", "each"),
    [
        pytest.param(*case, id=case[0][:40], marks=[pytest.mark.slow] if number % 3 else [])
        for number, case in enumerate(RIGHT)
    ],
)
def test_right_prices_pass_and_one_wrong_price_fails(tmp_path, july, header, row, each):
    market, evidence = july
    right = hubspec.validate(written(tmp_path / "a.csv", market, header, *rows_of(row)), evidence)
    assert (right.verdict, right.counts.prices) == ("pass", 48 * each), str(right)
    file = written(tmp_path / "b.csv", market, header, *rows_of(row), wrong=7.0)
    wrong = hubspec.validate(file, evidence)
    assert wrong.verdict == "fail" and set(wrong.findings["difference"]) == {7.0}, str(wrong)


# Beside the right prices at North stands something that nothing explains, or that is not ERCOT's.
UNDECIDED = [
    ("Time,HB_NORTH,Gulf", AT + ",{n},{x}", '--column "Gulf=other"'),
    ("Time,Node,Price,Adjusted", AT + ",HB_NORTH,{n},{x}", '--column "Adjusted=other"'),
    ("Time,HB_NORTH,Day 2", AT + ",{n},{x}", "Day 2"),
    ("Time,HB_NORTH,Amount ($/MWh)", AT + ",{n},{x}", "Amount"),
    ("Time,HB_NORTH,LZ_WEST", AT + ",{n},{mw}", "LZ_WEST"),
    ("Time,Node,Price", (AT + ",HB_NORTH,{n}", AT + ",a wind farm,{x}"), "a wind farm"),
    ("Time,HB_NORTH,West", AT + ",{n},{x}", "West"),
    ("Time,HB_NORTH,North Forward", AT + ",{n},{x}", "not ERCOT's to decide"),
    ("Time,HB_NORTH,PJM West", AT + ",{n},{x}", "another market's"),
    ("Time,Hub,Price", (AT + ",HB_NORTH,{n}", AT + ",SP15,{x}"), "another market's"),
    ("Time,ISO,Zone,LMP", (AT + ",ERCOT,HB_NORTH,{n}", AT + ",NYISO,WEST,{x}"), "another market's"),
    (
        "Time,Point,Case,Price",
        (AT + ",HB_NORTH,Actual,{n}", AT + ",HB_NORTH,Stress,{x}"),
        "Stress",
    ),
    ("Time,HB_NORTH,HB_WEST", AT + ",{n},{x} est", "not a number"),
    ("Time,HB_NORTH,HB_WEST", AT + ",{n},#REF!", "not a number"),
]


@pytest.mark.parametrize(("header", "row", "said"), UNDECIDED)
def test_a_number_with_no_identity_neither_passes_nor_fails(tmp_path, july, header, row, said):
    market, evidence = july
    result = hubspec.validate(written(tmp_path / "a.csv", market, header, *rows_of(row)), evidence)
    assert (result.verdict, result.counts.matched) == ("incomplete", 48), str(result)
    assert said in " ".join(result.notes)


def test_the_flag_on_the_screen_gives_a_pass(tmp_path, july):
    market, evidence = july
    file = written(tmp_path / "a.csv", market, "Time,HB_NORTH,Gulf", AT + ",{n},{x}")
    assert hubspec.validate(file, evidence, column="Gulf=other").verdict == "pass"
    assert hubspec.validate(file, evidence, column={"gulf": "HB_WEST"}).counts.mismatched == 48


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"column": "Golf=other"}, "no column Golf"),
        ({"column": "Gulf=quantty"}, "neither a role nor a point"),
        ({"column": "Gulf=HB_WSET"}, "neither a role nor a point"),
        ({"column": "Gulf"}, "NAME=ROLE"),
        ({"sheet": "July"}, "no sheet July"),
    ],
)
def test_a_flag_that_names_nothing_is_refused(tmp_path, july, flags, message):
    market, evidence = july
    file = written(tmp_path / "a.csv", market, "Time,HB_NORTH,Gulf", AT + ",{n},{x}")
    with pytest.raises(hubspec.HubspecError, match=message):
        hubspec.validate(file, evidence, **flags)


def test_every_column_has_a_role(tmp_path, july):
    market, evidence = july
    header = "Time,Node,DA Price,DART,Load MW,Profit,Batch,Gulf,Remark"
    file = written(
        tmp_path / "a.csv", market, header, AT + ",HB_NORTH,{n},{dart},{mw},{x},7,{x},ok"
    )
    columns = hubspec.validate(file, evidence).to_dict()["columns"]
    roles = "time key price spread quantity amount other unknown other"
    assert [(c["name"], c["role"]) for c in columns] == list(
        zip(header.split(","), roles.split(), strict=True)
    )


def test_rows_that_are_left_out_for_their_label_are_named(tmp_path, july):
    market, evidence = july
    rows = AT + ",HB_NORTH,{n}", AT + ",Henry Hub,{x}"
    result = hubspec.validate(
        written(tmp_path / "a.csv", market, "Time,Hub,Price", *rows), evidence
    )
    assert result.verdict == "pass" and "Price [Henry Hub]" in " ".join(result.notes)


def test_rows_given_four_times_are_repeats_and_no_quarter_hours(tmp_path, july):
    market, evidence = july
    file = written(tmp_path / "a.csv", market, "timestamp,node,price", *[AT + ",HB_NORTH,{n}"] * 4)
    counts = hubspec.validate(file, evidence).counts
    assert (counts.mismatched, counts.duplicated) == (0, 3 * 48)


def test_files_with_one_header_are_told_apart_by_their_prices(tmp_path, july):
    market, evidence = july
    files = [
        written(tmp_path / f"{name}.csv", market, "Time,Price", f"{AT},{{{price}}}")
        for name, price in (("alpha", "n"), ("beta", "rw"))
    ]
    result = hubspec.validate(files, evidence)
    assert result.verdict == "pass"
    assert set(result.prices.select("point", "market").rows()) == {
        ("HB_NORTH", "da"),
        ("HB_WEST", "rt"),
    }


def test_one_points_prices_under_anothers_file_name_do_not_pass(tmp_path, july):
    market, evidence = july
    file = written(tmp_path / "north hub.csv", market, "Time,Price", AT + ",{w}")
    result = hubspec.validate(file, evidence)
    assert result.verdict == "incomplete" and "file's name says North Hub" in str(
        result.assumptions
    )


def test_four_hour_means_are_not_convicted_as_hours(tmp_path, july):
    market, evidence = july
    each = list(hours(market))
    rows = (
        f"{each[at]['t'].isoformat()},{mean(hour['n'] for hour in each[at : at + 4]):.2f}"
        for at in range(0, 48, 4)
    )
    file = write(tmp_path / "a.csv", "Interval Start,HB_NORTH DA", *rows)
    assert hubspec.validate(file, evidence).verdict == "incomplete"


def test_a_days_peak_price_may_be_its_highest(tmp_path, july):
    market, evidence = july
    days = [[hour["n"] for hour in hours(market)][at : at + 24] for at in (0, 24)]
    rows = (f"2024-07-0{n},HB_NORTH,{mean(day):.2f},{max(day)}" for n, day in enumerate(days, 1))
    file = write(tmp_path / "a.csv", "date,hub,avg_da_price,peak_da_price", *rows)
    counts = hubspec.validate(file, evidence).counts
    assert (counts.matched, counts.mismatched, counts.unchecked) == (2, 0, 2)


@pytest.mark.parametrize(
    ("name", "cell"), [("peak_hour", "1{}"), ("time_of_max", "2024-07-0{} 17:00")]
)
def test_the_hour_of_a_days_highest_price_is_not_the_rows_time(tmp_path, july, name, cell):
    market, evidence = july
    days = [[hour["n"] for hour in hours(market)][at : at + 24] for at in (0, 24)]
    rows = (f"2024-07-0{n},{cell.format(n)},{mean(day):.2f}" for n, day in enumerate(days, 1))
    file = write(tmp_path / "a.csv", f"date,{name},HB_NORTH", *rows)
    assert hubspec.validate(file, evidence).verdict == "pass"


def test_tables_that_differ_only_in_their_prices_are_different_series(tmp_path, july):
    market, evidence = july
    for number, price in enumerate(("n", "rn")):
        written(tmp_path / f"{number}.csv", market, "Time,HB_NORTH", f"{AT},{{{price}}}")
    assert hubspec.validate(tmp_path, evidence).verdict == "pass"


def test_means_by_hour_of_the_day_are_refused(tmp_path, july):
    file = written(tmp_path / "a.csv", july[0], "Year,Month,HE,HB_NORTH", "2024,7,{he},{n}")
    with pytest.raises(hubspec.HubspecError, match="belong to months"):
        hubspec.validate(file, july[1])


@pytest.mark.parametrize(("header", "row", "each"), RIGHT[2::8], ids=lambda case: str(case)[:20])
def test_a_written_layout_reads_the_file_as_it_was_inferred(tmp_path, july, header, row, each):
    market, evidence = july
    file = written(tmp_path / "a.csv", market, header, *rows_of(row))
    inferred = hubspec.validate(file, evidence)
    layout = write(tmp_path / "a.yaml", dump_layout(inferred.layouts[0]))
    pinned = hubspec.validate(file, evidence, layout=layout)
    assert pinned.prices.equals(inferred.prices) and pinned.counts.matched == 48 * each


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,HB_WEST,cap", AT + ",{w},{n}"),
        ("Time,HB_WEST DA,forecast", AT + ",{w},{rn}"),
        ("Time,Node,RT Price,Strike Price", AT + ",HB_WEST,{rw},{n}"),
        ("Time,Case,Price", (AT + ",West Hub,{w}", AT + ",Forecast,{n}")),
        ("Time,Hub,Case,Price", (AT + ",HB_WEST,Actual,{w}", AT + ",HB_NORTH,Forecast,{n}")),
    ],
)
def test_ercots_prices_under_another_name_cannot_hide_a_wrong_one(tmp_path, july, header, row):
    market, evidence = july
    for wrong, verdict in ((0.0, "pass"), (7.0, "incomplete")):
        file = written(tmp_path / "a.csv", market, header, *rows_of(row), wrong=wrong)
        result = hubspec.validate(file, evidence)
        assert (result.verdict, result.counts.prices) == (verdict, 48), str(result)
    assert "47 of its 48 numbers equal" in result.cautions[0]
    flag = result.cautions[0].split('"')[1]
    assert hubspec.validate(file, evidence, column=flag).verdict == "pass"


def test_nor_can_they_in_a_table_of_their_own(tmp_path, july):
    market, evidence = july
    written(tmp_path / "a.csv", market, "Time,HB_WEST", AT + ",{w}")
    written(tmp_path / "b.csv", market, "Time,Forecast", AT + ",{n}", wrong=7.0)
    assert hubspec.validate(tmp_path, evidence).verdict == "incomplete"
    assert hubspec.validate(tmp_path, evidence, column="Forecast=other").verdict == "pass"
    assert hubspec.validate(tmp_path, evidence, column="Forecast=HB_NORTH").counts.mismatched == 1


@pytest.mark.parametrize("minutes", [15, 30])
def test_day_ahead_prices_may_be_repeated_through_their_hour(tmp_path, july, minutes):
    market, evidence = july
    rows = [f"{{t:%F %H}}:{minute:02},{{n}}" for minute in range(0, 60, minutes)]
    file = written(tmp_path / "a.csv", market, "Interval Start,HB_NORTH", *rows)
    result = hubspec.validate(file, evidence)
    assert (result.verdict, set(result.prices["market"])) == ("pass", {"da"}), str(result)
    assert hubspec.validate(file, evidence / "rt.csv").verdict == "incomplete"
    file = written(tmp_path / "a.csv", market, "Interval Start,HB_NORTH", *rows, wrong=7.0)
    assert hubspec.validate(file, evidence).counts.mismatched == len(rows)
