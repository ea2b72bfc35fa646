# ERCOT's reports, and where they are served. docs/fetching.md says which of this ERCOT confirms.
addresses:
  site: https://www.ercot.com
  api: https://api.ercot.com/api/public-reports
  token: https://ercotb2c.b2clogin.com/ercotb2c.onmicrosoft.com/B2C_1_PUBAPI-ROPC-FLOW/oauth2/v2.0/token
# The same for every user, and no secret.
client: fec253ea-0d06-4272-a5e6-b478baeecd70

# The kinds of correction, as in pricecorrection_RTM_SPP_20260901_to_20260901_NP4197. A correction
# whose name has none of them is always taken.
correction kinds:
  [SPP, SPLMP, EBLMP, MCPC, MCPC_SPP, MCPC_SCED, SOGLMP, SOGPRICE, SHADOWPRICE]

# What a report has unless it says otherwise.
defaults:
  archived: 2014-05-01
  batch: 100  # ERCOT takes 1,000 of most reports, but a failure would then lose more

# each:        what one file holds. An interval's or a run's time is the one in the file's name, if
#              it has one. Any other time is that of the posting.
# shift:       minutes from that time to a moment in the file's Operating Day.
# listed:      days for which the public listing is known to keep a file.
# archived:    the day of the archive's first posting, or null if it lacks the report.
# batch:       the most files to ask the archive for in one request.
# kinds:       the kinds of correction that it takes, or that amend it.
# corrections: the report that amends it.
# yearly:      the report that has its prices a year to a file, with no account.
# points:      the kinds of Settlement Point that it holds, if not all.
# gives:       the published prices that `validate --fetch` takes it for.
# inputs:      the reports that its prices are computed from, fetched to explain a mismatch.
reports:
  rt-prices:
    id: NP6-905-CD
    type: 12301
    title: Real-Time Settlement Point Prices
    each: interval
    shift: -15  # named for the interval's end
    gives: rt energy
    yearly: rt-yearly
    corrections: rt-corrections
    kinds: [SPP]
    inputs: [rt-lmps, rt-adders]
  da-prices:
    id: NP4-190-CD
    type: 12331
    title: Day-Ahead Settlement Point Prices
    each: day
    shift: &day-ahead 840  # the market starts at 10:00, so an earlier posting is a late one
    gives: da energy
    yearly: da-yearly
    corrections: da-corrections
    kinds: [SPP]
  rt-yearly:
    id: NP6-785-ER
    type: 13061
    title: Real-Time hub and zone prices, every year
    each: year
    archived: null
    points: &hubs-and-zones [Hub, LoadZone]
  da-yearly:
    id: NP4-180-ER
    type: 13060
    title: Day-Ahead hub and zone prices, every year
    each: year
    archived: null
    points: *hubs-and-zones
  rt-mcpcs:
    id: NP6-331-CD
    type: 24898
    title: Real-Time capacity prices by Settlement Interval
    each: interval
    shift: -15  # posted two minutes after the interval's end
    archived: 2025-12-05
    gives: rt capacity
    yearly: rt-mcpcs-yearly
    corrections: rt-corrections
    kinds: [MCPC_SPP, MCPC]
    inputs: [rt-run-mcpcs, rt-adders]
  rt-run-mcpcs:
    id: NP6-332-CD
    type: 24891
    title: Real-Time capacity prices by SCED run
    each: run
    archived: 2025-12-05
    gives: run capacity
    corrections: rt-corrections
    kinds: [MCPC_SCED, MCPC]
  da-mcpcs:
    id: NP4-188-CD
    type: 12329
    title: Day-Ahead capacity prices
    each: day
    shift: *day-ahead
    gives: da capacity
    yearly: da-mcpcs-yearly
    corrections: da-corrections
    kinds: [MCPC]
  rt-mcpcs-yearly:
    id: NP6-796-ER
    type: 25570
    title: Real-Time capacity prices, every year
    each: year
    archived: null
  da-mcpcs-yearly:
    id: NP4-181-ER
    type: 13091
    title: Day-Ahead capacity prices, every year
    each: year
    archived: null
  rt-corrections:
    id: NP4-197-M
    type: 13045
    title: Corrections to Real-Time prices, LMPs and MCPCs
    each: correction
    listed: 180
    kinds: [SPP, SPLMP, MCPC, MCPC_SPP, MCPC_SCED]
  da-corrections:
    id: NP4-196-M
    type: 13044
    title: Corrections to Day-Ahead prices and MCPCs
    each: correction
    listed: 180
    kinds: [SPP, MCPC]
  rt-bus-corrections:
    id: NP4-197-M
    type: 13045
    title: Corrections to Real-Time LMPs by Electrical Bus
    each: correction
    listed: 180
    kinds: [EBLMP]
  da-bus-corrections:
    id: NP4-196-M
    type: 13044
    title: Corrections to Day-Ahead LMPs by Electrical Bus
    each: correction
    listed: 180
    kinds: [EBLMP]
  rt-lmps:
    id: NP6-788-CD
    type: 12300
    title: Real-Time LMPs by Settlement Point
    each: run
    gives: run energy
    corrections: rt-corrections
    kinds: [SPLMP]
  rt-bus-lmps:
    id: NP6-787-CD
    type: 11485
    title: Real-Time LMPs by Electrical Bus
    each: run
  da-bus-lmps:
    id: NP4-183-CD
    type: 12328
    title: Day-Ahead LMPs by Electrical Bus
    each: day
    shift: *day-ahead
  rt-adders:
    id: NP6-323-CD
    type: 13221
    title: Price adders by SCED run
    each: run
    batch: 50  # ERCOT's download limit for it
  rt-interval-adders:
    id: NP6-324-CD
    type: 13220
    title: Price adders by Settlement Interval
    each: interval
    shift: -15
    batch: 50
  rt-lambda:
    id: NP6-322-CD
    type: 13114
    title: Real-Time system lambda
    each: run
  da-lambda:
    id: NP4-523-CD
    type: 13113
    title: Day-Ahead system lambda
    each: day
    shift: *day-ahead
  rt-shadow-prices:
    id: NP6-86-CD
    type: 12302
    title: Real-Time shadow prices
    each: hour
    shift: -60  # posted a few minutes after the hour, if a constraint was active
  da-shadow-prices:
    id: NP4-191-CD
    type: 12332
    title: Day-Ahead shadow prices
    each: day
    shift: *day-ahead
  mapping:
    id: NP4-160-SG
    type: 10008
    title: Electrical Buses, to Hub Buses and zones
    each: model
    archived: null
