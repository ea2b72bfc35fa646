# ERCOT's reports, and where they are served. docs/fetching.md says which of this ERCOT confirms.
addresses:
  site: https://www.ercot.com
  api: https://api.ercot.com/api/public-reports
  token: https://ercotb2c.b2clogin.com/ercotb2c.onmicrosoft.com/B2C_1_PUBAPI-ROPC-FLOW/oauth2/v2.0/token
# The same for every user, and no secret.
client: fec253ea-0d06-4272-a5e6-b478baeecd70

# each:   what one file holds. An interval's or a run's time is the one in the file's name; any
#         other time is that of the posting.
# shift:  minutes from that time to a moment in the file's Operating Day.
# listed: days for which the public listing is known to keep a file.
# skip:   a pattern for the names of files that hubspec has no use for.
# gives:  what `validate --fetch` takes the report for.
# points: the kinds of Settlement Point that it holds, if not all.
reports:
  rt-prices:
    id: NP6-905-CD
    type: 12301
    title: Real-Time Settlement Point Prices
    each: interval
    shift: -15  # named for the interval's end
    gives: rt prices
  da-prices:
    id: NP4-190-CD
    type: 12331
    title: Day-Ahead Settlement Point Prices
    each: day
    shift: &day-ahead 840  # the market starts at 10:00, so an earlier posting is a late one
    gives: da prices
  rt-yearly:
    id: NP6-785-ER
    type: 13061
    title: Real-Time hub and zone prices, every year
    each: year
    gives: rt years
    points: [Hub, LoadZone]
  da-yearly:
    id: NP4-180-ER
    type: 13060
    title: Day-Ahead hub and zone prices, every year
    each: year
    gives: da years
    points: [Hub, LoadZone]
  rt-corrections:
    id: NP4-197-M
    type: 13045
    title: Corrections to Real-Time Settlement Point Prices
    each: correction
    listed: 180
    skip: LMP|SOG|MCPC|SHADOW
    gives: rt corrections
  da-corrections:
    id: NP4-196-M
    type: 13044
    title: Corrections to Day-Ahead Settlement Point Prices
    each: correction
    listed: 180
    skip: LMP|MCPC
    gives: da corrections
  da-bus-corrections:
    id: NP4-196-M
    type: 13044
    title: Corrections to Day-Ahead LMPs by Electrical Bus
    each: correction
    listed: 180
    skip: _SPP_|MCPC
  rt-lmps:
    id: NP6-788-CD
    type: 12300
    title: Real-Time LMPs by Settlement Point
    each: run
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
  rt-interval-adders:
    id: NP6-324-CD
    type: 13220
    title: Price adders by Settlement Interval
    each: interval
    shift: -15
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
