format: 1
name: ERCOT SCED shadow prices (NP6-86-CD)
holds: inputs
official: true
market: rt
timezone: CPT
length: run
columns:
  timestamp: SCEDTimestamp
  repeated: [DSTFlag, RepeatedHourFlag, RepeatHourFlag]
  Constraint: ConstraintName
  contingency: ContingencyName
optional: repeated
values:
  - column: ShadowPrice
    supplies: ShadowPrice[Constraint, ScedRun]
  - column: MaxShadowPrice
    supplies: MaxShadowPrice[Constraint, ScedRun]
  - column: Limit
    supplies: FlowLimit[Constraint, ScedRun]
  - column: Value
    supplies: Flow[Constraint, ScedRun]
  - column: ViolatedMW
    supplies: ViolatedMW[Constraint, ScedRun]
  - column: FromStationkV
    supplies: FromStationkV[Constraint]
  - column: ToStationkV
    supplies: ToStationkV[Constraint]
  - column: ContingencyName
    true_for: BASE CASE
    supplies: BaseCase[Constraint]
without: ShiftFactor  # a table of shift factors names its constraints in the same way
