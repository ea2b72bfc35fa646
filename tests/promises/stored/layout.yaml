format: 1
name: A made-up vendor
market: rt
timezone: UTC
label: ending
length: 15 minutes
columns:
  timestamp: Time
values:
  - {column: N, point: HB_NORTH}
  - {column: W, point: HB_WEST}
ignore: [Batch]
