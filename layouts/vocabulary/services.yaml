# The Ancillary Services, by the codes in ERCOT's files. Each has a Market Clearing Price for
# Capacity (MCPC). `names` are its other spellings, whatever their case and punctuation.
# `da`, `rt` and `run` are the Protocols' symbols for its price in an hour of the Day-Ahead Market,
# in a Settlement Interval and in a SCED run.
services:
  REGUP:
    names: [Regulation Up, Reg-Up Reserve, Up Regulation]
    da: MCPCRU
    rt: RTMCPCRU
    run: RTMCPCRUS
  REGDN:
    names: [Regulation Down, Reg-Down, Regulation Dn, Reg-Down Reserve, Down Regulation]
    da: MCPCRD
    rt: RTMCPCRD
    run: RTMCPCRDS
  RRS:
    names: [Responsive Reserve, Responsive Reserves, Responsive]
    da: MCPCRR
    rt: RTMCPCRR
    run: RTMCPCRRS
  NSPIN:
    names: [Non-Spin, NSRS, Non-Spinning, Non-Spinning Reserve, Non-Spinning Reserves, Non-Spin Reserve]
    da: MCPCNS
    rt: RTMCPCNS
    run: RTMCPCNSS
  ECRS:
    names: [Contingency Reserve, Contingency Reserves]
    da: MCPCECR
    rt: RTMCPCECR
    run: RTMCPCECRS

# Words that may stand around a service's name where its price is meant. MW is not one of them.
beside:
  [ercot, as, ancillary, service, services, capacity, market, clearing, price, prices, mcpc, usd,
   da, dam, dayahead, rt, rtm, realtime, sced, hourly, daily, monthly, avg, average, mean]
