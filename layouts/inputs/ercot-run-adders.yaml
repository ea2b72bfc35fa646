format: 1
name: ERCOT price adders, each SCED run (NP6-323-CD)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
optional: repeated
values:
  - column: RTORPA
    supplies: RTORPA[ScedRun]
  - column: RTORDPA
    supplies: RTORDPA[ScedRun]
  - column: [RTRDPA, RTORDPA]  # renamed on 2025-12-05, when the run carried in had the old name
    supplies: RTRDPA[ScedRun]
  # The adders to each Ancillary Service's capacity price.
  - column: RTRDPARUS
    supplies: RTRDPARUS[ScedRun]
  - column: RTRDPARDS
    supplies: RTRDPARDS[ScedRun]
  - column: RTRDPARRS
    supplies: RTRDPARRS[ScedRun]
  - column: RTRDPAECRS
    supplies: RTRDPAECRS[ScedRun]
  - column: RTRDPANSS
    supplies: RTRDPANSS[ScedRun]
