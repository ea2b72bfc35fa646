# The symbols and domains of Section 22, Attachment P, by the part that each plays in `dispatch`.

# What the rules work out for a dispatch.
outputs:
  cap: ShadowPriceCap
  shift_factor_used: ShiftFactorInSced
  is_activated: Activated
  lmp: LMP
  hub_lmp: HUBLMP
  shortfall_penalty: UnderGenerationPenalty
  surplus_penalty: OverGenerationPenalty

# What a dispatch gives the rules, from the case or from the solver.
inputs:
  shortfall: Shortfall
  surplus: Surplus
  is_base_case: BaseCase
  voltage: Voltage
  is_irresolvable: Irresolvable
  shift_factor: ShiftFactor
  shadow_price: ShadowPrice
  flow: Flow
  limit: FlowLimit
  system_lambda: SystemLambda
  bus_lmp: RTLMP
  is_energized: Energized

domains:
  constraint: Constraint
  element: Element
  node: ResourceNode
  bus: ElectricalBus
