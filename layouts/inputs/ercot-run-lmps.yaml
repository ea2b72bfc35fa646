format: 1
name: ERCOT LMPs by Settlement Point, each SCED run (NP6-788-CD)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  SettlementPoint: [SettlementPoint, SettlementPointName, Location]
optional: repeated
values:
  - column: [LMP, CappedLMP]
    supplies:
      - HUBLMP[Hub, ScedRun]
      - LZLMP[LoadZone, ScedRun]
      - LZLMP[DCTieZone, ScedRun]
      - RTLMP[ResourceNode, ScedRun]
