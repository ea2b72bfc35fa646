# gridstatus, and gridstatus.io after it, save each of ERCOT's reports in the same way. They keep
# the columns of values, and replace those of times and names with these.

# Each way of spelling the times, the surest first. A time with an offset is read by its offset.
times:
  - {start: interval_start_utc, end: interval_end_utc, run: sced_timestamp_utc, timezone: UTC}
  - {start: Interval Start, end: Interval End, run: SCED Timestamp, timezone: CPT}
  - {start: interval_start_local, end: interval_end_local, run: sced_timestamp_local, timezone: CPT}

# What a Settlement Point's or an Electrical Bus's column is called, and the column of its kind.
location: Location
kind: Location Type
bus: Electrical Bus

# Columns that say nothing that the others do not.
ignore: [Time, Market, Publish Time, publish_time_utc, publish_time_local]

# Prices of SCED runs that gridstatus.io gives by five-minute slot, with no time for the run.
slot: 5 minutes
