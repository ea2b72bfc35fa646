# The PJM five-bus system, from F. Li and R. Bo, "Small Test Systems for Power System Economic
# Studies", IEEE Power and Energy Society General Meeting, 2010. It is no part of ERCOT.
format: 1
name: The five-bus system
offers:
  - {resource: A1, bus: A, mw: 40, price: 14}
  - {resource: A2, bus: A, mw: 170, price: 15}
  - {resource: C1, bus: C, mw: 520, price: 30}
  - {resource: D1, bus: D, mw: 200, price: 40}
  - {resource: E1, bus: E, mw: 600, price: 10}
loads:
  - {bus: B, mw: 300}
  - {bus: C, mw: 300}
  - {bus: D, mw: 400}
lines:
  - {line: AB, from: A, to: B, reactance: 0.0281, limit: 400}
  - {line: AD, from: A, to: D, reactance: 0.0304}
  - {line: AE, from: A, to: E, reactance: 0.0064}
  - {line: BC, from: B, to: C, reactance: 0.0108}
  - {line: CD, from: C, to: D, reactance: 0.0297}
  - {line: DE, from: D, to: E, reactance: 0.0297, limit: 240}
