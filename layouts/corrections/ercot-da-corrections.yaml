format: 1
name: ERCOT Day-Ahead price corrections (NP4-196-M)
holds: corrections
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
  issued: PriceCorrectionTime
optional: repeated
without: DeliveryInterval
values:
  - column: SPPCorrected
    original: SPPOriginal
