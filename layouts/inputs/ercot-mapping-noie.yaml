format: 1
name: ERCOT mapping of Non-Opt-In Entities (NP4-160-SG)
holds: mapping
official: true
columns:
  bus: ELECTRICAL_BUS
  own_zone: NOIE
