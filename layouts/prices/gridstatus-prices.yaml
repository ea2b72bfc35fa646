format: 1
name: ERCOT's prices as gridstatus saves them
holds: prices
official: true
timezone: CPT
label: beginning
columns:
  timestamp: Interval Start
  point: Location
  type: Location Type
  market: Market
optional: [type, market]
echoes:
  - {column: Interval End, timezone: CPT, label: ending}
ignore: [Time, Time_Central]
values:
  - column: SPP
