format: 1
name: ERCOT Day-Ahead bus LMP corrections (NP4-196-M)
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
  ElectricalBus: [ElectricBusName, ElectricalBus]
  issued: PriceCorrectionTime
optional: repeated
without: DeliveryInterval
values:
  - column: LMPCorrected
    supplies: DALMP[ElectricalBus]
