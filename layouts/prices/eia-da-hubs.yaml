format: 1
name: US Energy Information Administration, Day-Ahead hub prices
holds: prices
title: ERCOT.*day-ahead.*for Hubs
market: da
timezone: UTC
label: ending
length: hour
bare_names: hubs
columns:
  timestamp: UTC Timestamp (Interval Ending)
echoes:
  - {column: Local Timestamp Central Time (Interval Beginning), timezone: CPT, label: beginning}
  - {column: Local Timestamp Central Time (Interval Ending), timezone: CPT, label: ending}
ignore: [Local Date, Hour Number]
values:
  - column: "*"
