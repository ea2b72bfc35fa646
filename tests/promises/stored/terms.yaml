format: 1
name: A made-up swap with every term
kind: swap
we: seller
buyer: Made-up Buyer LLC
seller: Made-up Wind LLC
point: HB_WEST
market: rt
fixed: 28.50
floor: 0
cap: 60
adder: 1.25
share: 40%
basis: WIND_RN
basis_share: 0.5
block: 5x16
mw: 10
from: 2025-03-25
to: 2025-03-25
average: interval
round: 2
round_price: 2
