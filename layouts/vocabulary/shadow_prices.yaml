# The symbols in the rules that checking a posting of SCED shadow prices asks about.

# What each row of the posting gives, by the part that it plays.
posted:
  price: ShadowPrice
  cap: MaxShadowPrice
  flow: Flow
  limit: FlowLimit
  violation: ViolatedMW

# The shadow price that a row's cap allows, and the cap for its kind of constraint and its voltage.
allowed: ExpectedShadowPrice
generic_cap: GenericCap

# Whether SCED would activate a constraint, and the input without which that cannot be told.
activated: Activated
shift_factor: ShiftFactor
