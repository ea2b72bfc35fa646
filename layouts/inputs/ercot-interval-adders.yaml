format: 1
name: ERCOT price adders, each Settlement Interval (NP6-324-CD)
holds: inputs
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
optional: repeated
values:
  - column: RTRSVPOR
    supplies: RTRSVPOR
  - column: [RTRDP, RTRDPA]  # renamed with Real-Time Co-optimization
    supplies: RTRDP
  - column: RTRDPRU
    supplies: RTRDPRU
  - column: RTRDPRD
    supplies: RTRDPRD
  - column: RTRDPRRS
    supplies: RTRDPRRS
  - column: RTRDPECRS
    supplies: RTRDPECR
  - column: RTRDPNS
    supplies: RTRDPNS
