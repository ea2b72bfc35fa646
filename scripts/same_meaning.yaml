# Mutants that change no value, under the reason why. mutate_rules.py leaves them out of its count.

A DC Tie has one bus, a Resource one node, and an IROL one Resource H:
  - "6.6.1.4-load-zone-lmps: LZLMP[d, y]: First to Last in First[tie](RTLMP[tie, y])"
  - "22P.3.6.3-net-margin: MarginPrice[k]: First to Last in First[p](RTSPP[p])"
  - "22P.3.7-irol: IrolCapB[k]: First to Last in First[r where ResourceH[r, k] and Resour"
  - "22P.3.7-irol: IrolCapB[k]: First to Last in First[r where ResourceH[r, k] and Resour #2"
  - "NPRR1051: change: First to Last in First[b](DALMP[b])"

The cases before it take all else, so the last case's guard decides nothing:
  - "22P.3.5-generic-caps: ContingencyCap[k]: no guard Voltage[k] < LowerVoltage"
  - "NPRR868: DASPP[h]: no guard HB[h] = 0"
  - "NPRR868: DASPP[ERCOT345Bus]: no guard HB[ERCOT345Bus] = 0"

The band before it claims the edge too, and the first case is taken:
  - "22P.3.5-generic-caps: ContingencyCap[k]: < to <= in Voltage[k] < LowerVoltage"
  - "22P.4-power-balance: PenaltyCurve: < to <= in 5 MW < Shortfall"
  - "22P.4-power-balance: PenaltyCurve: < to <= in 10 MW < Shortfall"
  - "22P.4-power-balance: PenaltyCurve: < to <= in 20 MW < Shortfall"
  - "22P.4-power-balance: PenaltyCurve: < to <= in 30 MW < Shortfall"
  - "22P.4-power-balance: PenaltyCurve: < to <= in 40 MW < Shortfall"
  - "22P.4-power-balance: PenaltyCurve: < to <= in 50 MW < Shortfall"
  - "22P.4-power-balance: PenaltyCurve: > to >= in Shortfall > 100 MW"
  - "22P.A2-day-ahead: DAMBaseCasePenalty[k]: >= to > in Voltage[k] >= 150 kV"
  - "22P.A2-day-ahead: DAMContingencyPenalty[k]: >= to > in Voltage[k] >= 150 kV"

The greatest relief is one that counts, whenever any does:
  - "22P.3.6-irresolvable: ResourceD[r, k]: no filter Relieves[q, k]"

Resources C and H have a least shift factor, which is above 0:
  - "22P.3.6.2-irresolvable-cap: CostOfRelief[k]: > to >= in Relief[r, k] > 0"
  - "22P.3.7-irol: IrolCapB[k]: > to >= in ResourceShiftFactor[r, k] > 0"
  - "22P.3.7-irol: IrolCapB[k]: > to >= in ResourceShiftFactor[r, k] > 0 #2"

The weight is read only where its count is not 0:
  - "NPRR868: HUBDF[hb, h]: only 1 / HB[h] of IF"
  - "NPRR868: HUBDF[hb, h]: 0 to 1 #2"
  - "NPRR868: HBDF[b, hb, h]: only 1 / B[hb, h] of IF"
  - "NPRR868: HBDF[b, hb, h]: 0 to 1 #2"

With no live bus the sum is 0, which is the other case's price:
  - "NPRR868: DASPP[ERCOT345Bus]: no guard HB[ERCOT345Bus] != 0"

It changes only the words of a definition:
  - "NPRR1246: effective: a day late"
  - "NPRR1246: effective: a day early"

The factors KP, KP1 and KP2 are 1, and the text holds each to at most 1:
  - "6.6.5-set-point-deviation: KP: 1.0 to 1.1"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: Min to Max in Min(1, KP)"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: only 1 of Min"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: only KP of Min"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: 1 to 2 #2"
  - "6.6.5-set-point-deviation: KP1: 1.0 to 1.1"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: Min to Max in Min(1, KP1)"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: only 1 of Min #2"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: only KP1 of Min"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: 1 to 2 #4"
  - "6.6.5-set-point-deviation: KP2: 1.0 to 1.1"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: Min to Max in Min(1, KP2)"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: only 1 of Min #3"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: only KP2 of Min"
  - "6.6.5-set-point-deviation: SPDAMT[q, r, p]: 1 to 2 #6"

A CRR is derated or it is not, so the second case's guard decides nothing:
  - "7.9.1.1-obligations: DAOBLAMT[o, j, k]: no guard Derated[j, k]"
  - "7.9.1.2-options: DAOPTAMT[o, j, k]: no guard Derated[j, k]"
