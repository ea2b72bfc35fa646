format: 1
name: A made-up wind swap
kind: swap
we: buyer
point: HB_WEST
market: rt
fixed: 28.50
floor: 0
