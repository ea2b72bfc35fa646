format: 1
name: ERCOT Real-Time capacity prices (NP6-331-CD)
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
  point: [ASType, AncillaryType]
optional: repeated
values:
  - column: MCPC
