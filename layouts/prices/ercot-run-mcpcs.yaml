format: 1
name: ERCOT Real-Time capacity prices, each SCED run (NP6-332-CD)
holds: prices
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  point: [ASType, AncillaryType]
optional: repeated
values:
  - column: [MCPC, CappedMCPC]
ignore: UncappedMCPC
