format: 1
name: ERCOT Real-Time capacity price corrections (NP4-197-M)
holds: corrections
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
  issued: PriceCorrectionTime
optional: repeated
values:
  - column: MCPCCorrected
    original: MCPCOriginal
