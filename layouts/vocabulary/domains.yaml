# The domains of rules/ that ERCOT's files say something particular about.

# Prices by this domain are too many to hold, and are read a day at a time.
bus: ElectricalBus

# The column of ERCOT's mapping that gives each domain's members, and the zones that own them.
mapped:
  ElectricalBus: bus
  PowerFlowBus: power_flow_bus
mapped_zone: LoadZone

# ERCOT names a constraint `element:contingency`. A user's table may have the two parts apart.
constraint: Constraint
element: Element
contingency_columns: [Contingency, ContingencyName]

# Other headings for the column of a Settlement Point, and for a column of units, in a user's table.
point_columns: [SettlementPointName, Point, Location]
unit_columns: [Unit, Units, UOM, UnitOfMeasure]

# The input of a contract's own rule that --volume supplies.
volume: Volume
