format: 1
name: ERCOT corrections to LMPs by Electrical Bus (NP4-197-M)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  ElectricalBus: [ElectricalBus, ElectricBusName]
  issued: PriceCorrectionTime
optional: repeated
values:
  - column: [LMPCorrected, CappedLMPCorrected]
    supplies: RTLMP[ElectricalBus, ScedRun]
