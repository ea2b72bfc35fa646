format: 1
name: ERCOT corrections to LMPs by Settlement Point (NP4-197-M)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  SettlementPoint: [SettlementPoint, SettlementPointName]
  issued: PriceCorrectionTime
optional: repeated
values:
  - column: [LMPCorrected, CappedLMPCorrected]
    original: [LMPOriginal, CappedLMPOriginal]
    supplies:
      - HUBLMP[Hub, ScedRun]
      - LZLMP[LoadZone, ScedRun]
      - LZLMP[DCTieZone, ScedRun]
      - RTLMP[ResourceNode, ScedRun]
