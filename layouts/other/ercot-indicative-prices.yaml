format: 1
name: ERCOT indicative prices from Real-Time Dispatch, on which nothing settles
holds: other
official: true
values:
  - column: [RTDTimestamp, rtd_timestamp_utc]
