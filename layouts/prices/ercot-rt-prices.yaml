format: 1
name: ERCOT Real-Time Settlement Point Prices (NP6-905-CD, NP6-785-ER)
holds: prices
official: true
market: rt
timezone: CPT
label: ending
length: 15 minutes
columns:
  day: [DeliveryDate, OperatingDay, OperDay]
  hour: [DeliveryHour, HourEnding]
  interval: DeliveryInterval
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  point: [SettlementPointName, SettlementPoint]
  type: SettlementPointType
optional: [repeated, type]
values:
  - column: SettlementPointPrice
