format: 1
name: ERCOT Day-Ahead system lambda (NP4-523-CD)
holds: inputs
official: true
market: da
timezone: CPT
label: ending
length: hour
columns:
  day: [DeliveryDate, OperatingDay, OperDay]
  hour: [HourEnding, DeliveryHour]
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
optional: repeated
values:
  - column: SystemLambda
    supplies: DASL
