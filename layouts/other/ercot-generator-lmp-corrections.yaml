format: 1
name: ERCOT corrections to Settlement Only Generators' LMPs (NP4-197-M)
holds: other
official: true
values:
  - column: MeterName
  - column: MeterLMPOriginal
  - column: MeterLMPCorrected
