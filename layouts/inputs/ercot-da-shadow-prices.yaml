format: 1
name: ERCOT Day-Ahead shadow prices (NP4-191-CD)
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
  Constraint: ConstraintName
  contingency: ContingencyName
optional: repeated
values:
  - column: ShadowPrice
    supplies: DASP[Constraint]
