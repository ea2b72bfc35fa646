format: 1
name: ERCOT Day-Ahead capacity prices, a column for each service (NP4-181-ER)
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
# The flag is needed: tables of the services' MW have the same columns without it.
without: [DeliveryInterval, Interval, Market]
values:
  - {column: REGDN, point: REGDN}
  - {column: REGUP, point: REGUP}
  - {column: RRS, point: RRS}
  - {column: NSPIN, point: NSPIN}
  - {column: "*"}  # ECRS, in the years that have it
