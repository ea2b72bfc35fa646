format: 1
name: US Energy Information Administration, Real-Time hub prices
holds: prices
title: ERCOT.*real-time.*for Hubs
market: rt
timezone: UTC
label: ending
length: 15 minutes
bare_names: hubs
columns:
  timestamp: UTC Timestamp (Interval Ending)
echoes:
  - {column: Local Timestamp Central Time (Interval Beginning), timezone: CPT, label: beginning}
  - {column: Local Timestamp Central Time (Interval Ending), timezone: CPT, label: ending}
ignore: [Local Date, Hour Number]
values:
  - column: "*"
