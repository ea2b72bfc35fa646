format: 1
name: ERCOT Day-Ahead Settlement Point Prices (NP4-190-CD, NP4-180-ER)
holds: prices
official: true
market: da
timezone: CPT
label: ending
length: hour
columns:
  day: [DeliveryDate, OperatingDay, OperDay]
  hour: [HourEnding, DeliveryHour]
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  point: [SettlementPointName, SettlementPoint]
optional: repeated
without: [DeliveryInterval, Interval, Market]
values:
  - column: SettlementPointPrice
