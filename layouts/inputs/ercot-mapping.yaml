format: 1
name: ERCOT bus mapping (NP4-160-SG)
holds: mapping
official: true
columns:
  bus: ELECTRICAL_BUS
  hub_bus: HUB_BUS_NAME
  hub: HUB
  kv: [VOLTAGE_LEVEL, ELECTRICAL_BUS_KV]
  station: SUBSTATION
  power_flow_bus: PSSE_BUS_NAME
  zone: SETTLEMENT_LOAD_ZONE
optional: [hub, kv, station, power_flow_bus, zone]
