format: 1
name: ERCOT corrections to shadow prices (NP4-197-M)
holds: other
official: true
values:
  - column: ConstraintName
  - column: ShadowPriceOriginal
  - column: ShadowPriceCorrected
