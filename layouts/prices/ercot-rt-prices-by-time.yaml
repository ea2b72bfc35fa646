format: 1
name: ERCOT Real-Time Settlement Point Prices (older workbooks and displays)
holds: prices
official: true
market: rt
timezone: CPT
label: ending
length: 15 minutes
columns:
  day: [DeliveryDate, OperatingDay, OperDay]
  hour: IntervalEnding  # 15, 30, ... 2400
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  point: [SettlementPointName, SettlementPoint]
  type: SettlementPointType
optional: [repeated, point, type]
values:
  - column: "*"
