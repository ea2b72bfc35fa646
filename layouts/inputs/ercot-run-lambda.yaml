format: 1
name: ERCOT system lambda, each SCED run (NP6-322-CD)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
optional: repeated
without: [RTORPA, RTORDPA, RTRDPA, ShadowPrice, ShiftFactor]  # the file of adders has it too
values:
  - column: [SystemLambda, UncappedSystemLambda]  # the attachment's formula knows no cap on prices
    supplies: SystemLambda[ScedRun]
