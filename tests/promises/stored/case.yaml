# Made up.
format: 1
day: 2025-04-01
offers:
  - {resource: Far, bus: A, mw: 100, price: 10}
  - {resource: Near, bus: B, mw: 100, price: 50, minimum: 5}
loads:
  - {bus: B, mw: 80}
lines:
  - {line: AB, from: A, to: B, reactance: 0.1, limit: 30, kv: 138}
