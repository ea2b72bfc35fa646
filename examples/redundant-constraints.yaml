# Made up. One 138 kV line into a pocket is overloaded under three contingencies, and the pocket's
# battery cannot relieve it. Try: hubspec dispatch redundant-constraints.yaml --with NPRR1301
format: 1
name: A made-up load pocket
day: 2026-02-19
offers:
  - {resource: Plant, bus: Grid, mw: 900, price: 40}
  - {resource: Plant, mw: 600, price: 95}
  - {resource: Battery, bus: Pocket, mw: 50, price: 1500}
loads:
  - {bus: Grid, mw: 800}
  - {bus: Pocket, mw: 200}
constraints:
  - {constraint: Tie for North, element: Tie, outage: North, kv: 138, limit: 100}
  - {constraint: Tie for South, element: Tie, outage: South, kv: 138, limit: 100}
  - {constraint: Tie for West, element: Tie, outage: West, kv: 138, limit: 100}
shift_factors:
  - {constraint: Tie for North, bus: Pocket, shift_factor: -0.76}
  - {constraint: Tie for North, bus: Grid, shift_factor: 0.19}
  - {constraint: Tie for South, bus: Pocket, shift_factor: -0.74}
  - {constraint: Tie for South, bus: Grid, shift_factor: 0.185}
  - {constraint: Tie for West, bus: Pocket, shift_factor: -0.68}
  - {constraint: Tie for West, bus: Grid, shift_factor: 0.17}
hub_buses:
  - {bus: Grid, hub_bus: ANASW}
  - {bus: Pocket, hub_bus: CN345}
