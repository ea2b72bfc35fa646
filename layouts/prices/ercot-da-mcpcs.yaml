format: 1
name: ERCOT Day-Ahead capacity prices (NP4-188-CD)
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
  point: [AncillaryType, ASType]
optional: repeated
without: [DeliveryInterval, Interval]
values:
  - column: MCPC
