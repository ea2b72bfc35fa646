# The words of traders' position lists and of ERCOT's statements. Case and punctuation are ignored.

# The headers of a position list. Where a table has several of one role, the first here is used.
columns:
  party: [QSE, CRROwner, AccountHolder, CRRAccountHolder, Owner, Account, Entity, Book, Portfolio]
  product: [HedgeType, Product, Instrument, Position, PositionType, Type, CRRType]
  side: [Side, BidType, BuySell, Direction, B/S]
  source: [Source, SourcePoint, SourceName, SourceSettlementPoint]
  sink: [Sink, SinkPoint, SinkName, SinkSettlementPoint]
  path: [Path]
  point: [SettlementPoint, SettlementPointName, Point, Location, Node, Hub]
  resource: [Resource, ResourceName, Unit]
  first: [StartDate, Start, From, FromDate, FirstDay, BeginDate, Begin, Date, Day, DeliveryDate,
    OperatingDay, TradeMonth, Month, IntervalStart, Timestamp]
  last: [EndDate, End, To, ToDate, LastDay, StopDate, Through]
  block: [TimeOfUse, TOU, Block, Shape, Hours, PeakType, Period]
  hour: [HourEnding, HE, Hour]
  mw: [MW, MWs, Quantity (MW), Volume (MW), Size (MW), AwardedMW, ClearedMW, Quantity, Volume]

buy: [buy, bought, b, long, purchase, bid]
sell: [sell, sold, s, short, sale, offer]

# `position` is the input of the rules that a product adds to. Selling takes away from it, unless
# the product has a position of its own when `sold`. `blocks` are the product's own names for hours.
products:
  - name: CRR obligation
    words: [OBL, CRR, CRR OBL, Obligation]
    position: DAOBL
    blocks: &time_of_use {Off-peak: 7x8, PeakWD: 5x16, PeakWE: 2x16}  # Section 7.3
  - name: CRR option
    words: [OPT, CRR OPT, Option, PTP Option]
    position: OPT
    blocks: *time_of_use
  - {name: CRR obligation with refund, words: [OBL with refund, OBLR], position: DAOBLR, blocks: *time_of_use}
  - {name: CRR option with refund, words: [OPT with refund], position: OPTR, blocks: *time_of_use}
  - name: PTP bought Day-Ahead
    words: [PTP, DAM PTP, DA PTP, PTP bid, PTP Obligation bid, RTOBL]
    position: RTOBL
  - name: Day-Ahead energy
    words: [DA, DAM, DA energy, DAM energy, Day-Ahead, Energy, Virtual]
    position: DAEP
    sold: DAES
  - name: Day-Ahead purchase
    words: [DA purchase, DAM purchase, DEC, Virtual bid, Virtual load, Virtual demand, Energy bid]
    position: DAEP
  - name: Day-Ahead sale
    words: [DA sale, DAM sale, INC, Virtual offer, Virtual supply, Energy offer]
    position: DAES
  - name: Energy trade
    words: [Trade, Bilateral, QSE trade]
    position: RTQQEP
    sold: RTQQES
  - {name: Reg-Up, words: [Regulation Up], position: PCRUR}
  - {name: Reg-Down, words: [REGDN, Regulation Down], position: PCRDR}
  - {name: RRS, words: [Responsive Reserve], position: PCRRR}
  - {name: Non-Spin, words: [NSPIN], position: PCNSR}
  - {name: ECRS, words: [], position: PCECRR}

# A path with one of these words, or with none, may be either product. Other columns then tell.
paths:
  words: [PTP Obligation, PTP OBL]
  held: {product: CRR obligation, word: OBL, columns: [AccountHolder, CRRAccountHolder, CRROwner, HedgeType]}
  bought: {product: PTP bought Day-Ahead, word: PTP, columns: [QSE]}
# Names of hours that every product shares, beside those that a price file may have.
blocks: {PeakWD: 5x16, PeakWE: 2x16, Weekend peak: 2x16, Night: 7x8, Nights: 7x8}

# The sections whose charges stand on a statement, by how its MarketType begins (9.2.3 and 9.5.3).
statements:
  DA: ["4.6", "7.9.1", "7.9.3"]
  RT: ["6", "7.9.2"]
# A table of amounts has a column of charge types and one of amounts, or a column for each type.
amount_columns: [Amount, Amount ($), IntervalValue, BillAmount, Billed, Dollars, Value, USD]
charge_code: "[A-Z]{2,}AMT[A-Z]*"
# The code of a billed amount is that of its determinant with this word added.
billed: BILL
total_ending: "(QSETOT|OTOT)$"
price_column: "(?i)price|spp|lmp|mcpc"

# The starter workbook. The rows of its list are made up, and settle at the demo's prices.
starter:
  list:
    - [Account, Product, Side, Source, Sink, Settlement Point, Resource, Start Date, End Date, Block, MW]
    - [EXAMPLE, CRR obligation, Buy, HB_WEST, HB_NORTH, "", "", "2025-03-24", "2025-03-30", 5x16, "10"]
    - [EXAMPLE, Day-Ahead sale, "", "", "", HB_NORTH, "", "2025-03-24", "2025-03-24", HE 7-10, "20"]
  time: Interval Start
  tables:
    Day-Ahead energy: [DAES, DAEP]
    PTP Obligations: [RTOBL]
    Load: [RTAML]
    Ancillary Services: [PCRUR, PCRDR, PCRRR, PCNSR, PCECRR]
  guide_sheet: Guide
  guide:
    Positions: One row for each position that holds over whole days. Replace the made-up rows.
    Product: "{products}."
    Block: 7x24, 5x16, 2x16, 7x8, 7x16, PeakWD, PeakWE, Off-peak, or hours such as HE 7-10.
    Other sheets: One row for each hour or interval. Leave a sheet empty if you have no such position.
    Interval Start: When the hour or interval begins, in Central Prevailing Time, as in 2025-03-24 13:00.
    More positions: Add a sheet with a column for the time, for each key, and for any symbol below.
