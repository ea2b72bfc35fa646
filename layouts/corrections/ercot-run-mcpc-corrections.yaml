format: 1
name: ERCOT capacity price corrections, each SCED run (NP4-197-M)
holds: corrections
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  point: [ASType, AncillaryType]
  issued: PriceCorrectionTime
optional: repeated
values:
  - column: [MCPCCorrected, CappedMCPCCorrected]
    original: [MCPCOriginal, CappedMCPCOriginal]
