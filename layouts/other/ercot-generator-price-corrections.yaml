format: 1
name: ERCOT corrections to Settlement Only Generators' prices (NP4-197-M)
holds: other
official: true
values:
  - column: MeterName
  - column: PriceOriginal
  - column: PriceCorrected
