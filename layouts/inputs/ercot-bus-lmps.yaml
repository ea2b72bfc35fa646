format: 1
name: ERCOT LMPs by Electrical Bus, each SCED run (NP6-787-CD)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  ElectricalBus: ElectricalBus
optional: repeated
values:
  - column: [LMP, CappedLMP]
    supplies:
      - RTLMP[ElectricalBus, ScedRun]
