format: 1
name: ERCOT Day-Ahead LMPs by bus (NP4-183-CD)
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
  ElectricalBus: BusName
optional: repeated
values:
  - column: LMP
    supplies: DALMP[ElectricalBus]
