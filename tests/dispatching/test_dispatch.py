import json
from random import Random

import highspy
import jsonschema
import openpyxl
import pytest
import yaml

import hubspec
from tests.tools import ROOT, hubspec_command, write

FIVE_BUS = ROOT / "examples" / "five-bus.yaml"
POCKET = ROOT / "examples" / "redundant-constraints.yaml"
PUBLISHED = {"A": 16.977, "B": 26.384, "C": 30, "D": 39.943, "E": 10}


def case(tmp_path, **tables):
    return write(tmp_path / "case.yaml", yaml.safe_dump(tables))


def one_bus(tmp_path, load, minimum=0, **settings):
    offer = {"resource": "G", "bus": "A", "mw": 1000, "price": 20, "minimum": minimum}
    return case(tmp_path, offers=[offer], loads=[{"bus": "A", "mw": load}], **settings)


def test_the_five_bus_case_gives_the_published_prices(tmp_path):
    done = hubspec_command("dispatch", FIVE_BUS, "--json", "--report", tmp_path / "out.xlsx")
    found = json.loads(done.stdout)
    jsonschema.validate(found, json.loads((ROOT / "docs/schemas/dispatch.json").read_text()))
    assert done.returncode == 0 and "energy-only" in found["notice"]
    assert found["lmp"] == pytest.approx(PUBLISHED, abs=0.0005)
    assert found["cost"] == pytest.approx(17479.90, abs=0.005)
    assert found["system_lambda"] == pytest.approx(32.892, abs=0.0005)
    assert found["shadow_prices"] == pytest.approx({"AB": 0, "DE": 62.32}, abs=0.005)
    rows = openpyxl.load_workbook(tmp_path / "out.xlsx")["LMPs"].iter_rows(2, values_only=True)
    assert dict(rows) == pytest.approx(PUBLISHED, abs=0.0005)


@pytest.mark.parametrize("engine", ["columnar", "exact"])
def test_a_workbook_is_the_same_case(tmp_path, engine):
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Made up", 1])
    book.active.append(["Made up", 2])
    for name, rows in yaml.safe_load(FIVE_BUS.read_text()).items():
        if isinstance(rows, list):
            sheet, columns = book.create_sheet(name.title()), list(rows[0])
            sheet.append(["A title"])
            sheet.append([{"limit": "Limit (MW)"}.get(each, each.upper()) for each in columns])
            for row in rows:
                sheet.append([row.get(each) for each in columns])
    book.save(tmp_path / "case.xlsx")
    found = hubspec.dispatch(tmp_path / "case.xlsx", engine=engine)
    assert found.lmp == pytest.approx(PUBLISHED, abs=0.0005)
    book["Lines"]["E8"] = "=200+40"
    book.save(tmp_path / "case.xlsx")
    with pytest.raises(hubspec.HubspecError, match=r"column \w+ has no value yet") as raised:
        hubspec.dispatch(tmp_path / "case.xlsx")
    assert raised.value.place.endswith("[Lines], row 8")


@pytest.mark.parametrize(
    ("short", "price"),
    [(0, 20), (0.01, 250), (5, 250), (5.01, 300), (10, 300), (20, 400), (30, 500), (40, 1000),
     (50, 2250), (100, 4500), (100.01, 5001)],
)  # fmt: skip
def test_a_shortage_prices_at_its_step(tmp_path, short, price):
    found = hubspec.dispatch(one_bus(tmp_path, 1000 + short, day="2025-04-01"))
    assert (found.system_lambda, found.lmp["A"], found.shortfall) == (price, price, short)


@pytest.mark.parametrize(
    ("load", "more", "price"),
    [
        (1045, {"day": "2025-04-01", "LowCapInForce": True}, 2001),
        (1001, {"day": "2025-12-04"}, 250),
        (1001, {"day": "2025-12-05"}, 11052.01),
        (300, {"minimum": 400}, -250),
        (400, {"minimum": 400}, None),
    ],
)
def test_penalties_are_those_of_the_day(tmp_path, load, more, price):
    found = hubspec.dispatch(one_bus(tmp_path, load, **more))
    assert found.system_lambda == price if price else -250 <= found.system_lambda <= 20


def test_the_proposal_takes_one_of_three_caps_out_of_the_price():
    found = hubspec.dispatch(POCKET, with_="NPRR1301")
    # The grid's plant is marginal. Each cap of $3,500 acts on the gap between two shift factors.
    north, south, west = (3500 * gap for gap in (0.95, 0.925, 0.85))
    assert found.before.lmp == pytest.approx({"Grid": 95, "Pocket": 95 + north + south + west})
    assert found.lmp == pytest.approx({"Grid": 95, "Pocket": 95 + north + west})
    assert found.constraints["state"].to_list() == ["violated", "deactivated", "violated"]
    assert found.violations["Tie for North"] == pytest.approx(0.95 * 150 - 100)
    assert found.hub_lmp["HB_NORTH"] == pytest.approx(95 + (north + west) / 2)
    assert "before and after NPRR1301" in str(found) and "energy-only" in str(found)


@pytest.mark.parametrize(
    ("constraint", "day", "cap"),
    [
        ({}, "2022-03-01", 9251),
        ({}, "2025-04-01", 5251),
        *(({"outage": "X", "kv": kv}, "2025-04-01", cap)
          for kv, cap in ((99.9, 2800), (100, 3500), (200, 3500), (200.1, 4500))),
        ({"outage": "X", "cap": 2000}, "2025-04-01", 2000),
    ],
)  # fmt: skip
def test_a_violated_constraint_prices_at_its_cap(tmp_path, constraint, day, cap):
    path = case(
        tmp_path,
        day=day,
        offers=[{"resource": "G", "bus": "A", "mw": 500, "price": 20}],
        loads=[{"mw": 200}],
        constraints=[{"constraint": "K", "limit": 1, **constraint}],
        shift_factors=[{"constraint": "K", "bus": "*", "shift_factor": 0.01}],
    )
    found = hubspec.dispatch(path)
    assert found.shadow_prices == {"K": cap} and found.violations == {"K": 1}
    assert found.system_lambda == pytest.approx(20 + 0.01 * cap)


def random_network(seed):
    random = Random(seed)
    buses = [f"B{n}" for n in range(random.randint(3, 12))]
    ring = list(zip(buses, [*buses[1:], buses[0]], strict=True))
    ends = ring + [random.sample(buses, 2) for _ in range(random.randint(0, 6))]
    lines = [
        {"line": f"L{n}", "from": a, "to": b, "reactance": round(random.uniform(0.01, 0.1), 5),
         "limit": round(random.uniform(20, 200), 3), "kv": random.choice([69, 138, 345])}
        for n, (a, b) in enumerate(ends)
    ]  # fmt: skip
    most = 100 if seed % 4 == 0 else 500
    watched, out = random.sample(lines, 2)
    return {
        "day": "2026-01-01",
        "lines": lines,
        "constraints": [
            {"constraint": "N-1", "line": watched["line"], "outage": out["line"], "limit": 40}
        ],
        "loads": [{"bus": bus, "mw": round(random.uniform(10, 150), 3)} for bus in buses],
        "offers": [
            {"resource": f"G{n}", "bus": random.choice(buses),
             "mw": round(random.uniform(20, most), 3), "price": round(random.uniform(-20, 900), 3)}
            for n in range(len(buses))
        ],
    }  # fmt: skip


def nodal_duals(network):
    """With an angle for each bus and no shift factors. Figures are Attachment P's."""
    highs = highspy.Highs()
    highs.silent()
    loads = {row["bus"]: row["mw"] for row in network["loads"]}
    made = [(row, highs.addVariable(0, row["mw"], row["price"])) for row in network["offers"]]
    shed = highs.addVariable(0, highspy.kHighsInf, 11052.01)
    (contingency,) = network["constraints"]
    balances = {bus: [] for bus in loads}
    for outage in ("", contingency["outage"]):
        angle = {bus: highs.addVariable(-highspy.kHighsInf, highspy.kHighsInf) for bus in loads}
        net = {bus: shed * (mw / sum(loads.values())) for bus, mw in loads.items()}
        for row, output in made:
            net[row["bus"]] = net[row["bus"]] + output
        for line in (each for each in network["lines"] if each["line"] != outage):
            flow = (angle[line["from"]] - angle[line["to"]]) * (1 / line["reactance"])
            net[line["from"]], net[line["to"]] = net[line["from"]] - flow, net[line["to"]] + flow
            if not outage or line["line"] == contingency["line"]:
                cap = {69: 2800, 138: 3500, 345: 4500}[line["kv"]] if outage else 5251
                limit = contingency["limit"] if outage else line["limit"]
                beyond = highs.addVariable(0, highspy.kHighsInf, cap)
                highs.addConstr(flow - beyond <= limit)
                highs.addConstr(flow + beyond >= -limit)
        for bus, mw in loads.items():
            balances[bus].append(highs.addConstr(net[bus] == mw).index)
    highs.run()
    duals = highs.getSolution().row_dual
    return {
        bus: sum(duals[n] for n in rows) for bus, rows in balances.items()
    }, highs.getObjectiveValue()


@pytest.mark.slow
def test_on_random_networks_the_rules_lmps_are_the_solvers_duals(tmp_path):
    no_cutoff = write(
        tmp_path / "exact.hub",
        'revision EXACT "Made up"',
        "  status proposed",
        '  replace constant ShiftFactorCutoff = 0 "None is dropped."',
    )
    rules, states = hubspec.load_rules(with_=no_cutoff), set()
    for network in map(random_network, range(12)):
        found = hubspec.dispatch(case(tmp_path, **network), rules=rules)
        prices, cost = nodal_duals(network)
        assert found.lmp == pytest.approx(prices, abs=1e-4)
        assert found.cost + found.penalties == pytest.approx(cost, abs=1e-3)
        for row in found.constraints.drop_nulls("cap").iter_rows(named=True):
            assert 0 <= row["shadow_price"] <= row["cap"]
            assert not row["violation"] or row["shadow_price"] == row["cap"]
        states |= {*found.constraints["state"], *["short"] * bool(found.shortfall)}
    assert states == {"slack", "binding", "violated", "short"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mw: 40,", "mw: 40, minimum: 50,", "infeasible: A1 must make 50 MW(.|\n)*line 6"),
        ("mw: 600,", "mw: 200000, minimum: 150000,", "infeasible: .* no penalty"),
        ("lines:", "lines:\n  - {line: XY, from: X, to: Y, reactance: 1}", "disconnected.*X and Y"),
        ("bus: B, mw", "bus: Z, mw", "bus Z is disconnected"),
        ("limit: 240", "limt: 240", "did you mean limit"),
        ("price: 14", "price: cheap", "`price` cannot be cheap"),
        ("mw: 40, ", "", "`mw` is missing"),
        ("mw: 40,", "mw: -40,", "`mw` cannot be -40"),
        ("mw: 40,", "mw: .nan,", "`mw` cannot be"),
        ("0.0281", "0", "no reactance"),
        ("line: AD", "line: AB", "AB is given twice"),
        ("loads:", "lods:", "did you mean loads"),
        ("resource: A2, bus: A, mw: 170, price: 15", "resource: A1, mw: 1, price: 9", "falls"),
        ("format: 1", "format: 2", "upgrade hubspec"),
        ("format: 1", "day: soon", "not a day"),
        ("format: 1", "LowCap: true", "not a setting"),
        ("format: 1", "a: [", "valid YAML"),
        ("format: 1", "a: " + "[" * 50_000, "nested too deeply|nesting depth"),
        ("format: 1", "name: twice", "`name` is given twice"),
        ("format: 1", "hub_buses: [{bus: A, hub_bus: ANASV}]", "did you mean ANASW"),
        ("format: 1", "constraints: [{constraint: K, limit: 1}]", "neither a line nor"),
        ("format: 1", "constraints: [{constraint: K, limit: 1, line: AB, outage: DE}]", "`kv`"),
        ("lines:", "constraints: [{constraint: K, limit: 1, line: AB, outage: AX, kv: 69}]\n"
         "lines:\n  - {line: AX, from: A, to: X, reactance: 1}", "with AX out"),
        ("format: 1", "constraints: [{constraint: K, limit: 1}]\n"
         "shift_factors: [{constraint: K, bus: A, shift_factor: 0.1}]", "no shift factor at B"),
    ],
    ids=lambda text: text[:20],
)  # fmt: skip
def test_a_bad_case_gets_a_clear_error(tmp_path, old, new, message):
    path = write(tmp_path / "bad.yaml", FIVE_BUS.read_text().replace(old, new, 1))
    with pytest.raises(hubspec.HubspecError, match=message) as raised:
        hubspec.dispatch(path, as_of="2025-04-01")
    assert "bad.yaml" in raised.value.place and raised.value.remedy
