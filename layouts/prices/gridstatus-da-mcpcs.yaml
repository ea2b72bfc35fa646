format: 1
name: ERCOT Day-Ahead capacity prices, a column for each service, as gridstatus saves them
holds: prices
official: true
timezone: CPT
label: beginning
length: hour
columns:
  timestamp: Interval Start
  market: Market
echoes:
  - {column: Interval End, timezone: CPT, label: ending}
ignore: Time
values:
  - {column: Regulation Down, point: REGDN}
  - {column: Regulation Up, point: REGUP}
  - {column: Responsive Reserves, point: RRS}
  - {column: Non-Spinning Reserves, point: NSPIN}
  - {column: ERCOT Contingency Reserve Service, point: ECRS}
