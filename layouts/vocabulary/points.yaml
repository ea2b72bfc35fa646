# How ERCOT spells Settlement Points and their prices. Lists are written as in columns.yaml.

spelling:
  hub: HB_
  zone: LZ_
  energy_weighted: _EW  # gridstatus adds this to a zone's name
  zone_domain: '\w*Zone'  # the domains in the rules whose points are zones

# The symbols in the rules for each market's price, and for a zone's price of one type.
price_symbols:
  da: DASPP
  rt: RTSPP
  rt LZEW: RTSPPEW

# A zone's two Real-Time prices, by ERCOT's name for each type.
zone_types:
  LZEW: [lzew, dcew, ew, energy weighted]
  LZ: ['^lz( dc)?$', time weighted]

hub_word: ['hubs?', hb]
node_word: ['nodes?', nodal, pnode]
zone_word: ['(load ?)?zones?', lz]
# Zones that no hub shares a name with.
zones: [aen, cps, lcra, raybn]
# A name in capitals with one of these is a hub's or a zone's, and no Resource Node's.
not_a_node: [hub, hb, zone, lz, average, avg, dc]
# The end of a Resource Node's name, which shows it for one beside words such as wind.
node: [rn, node, all, 'unit ?\d*', 'b?es[sr]? ?\d*', 'slr ?\d*', '(g|ct|st|gt|cc) ?\d+']
# These say what kind of point it is, and not which.
kinds_of_point: ['hubs?', hb, 'load ?zones?', 'zones?', zonal, lz, 'nodes?', nodal, system, location]

# The inputs by which a file of shadow prices is known: their cap, and the overload.
shadow_prices: {cap: MaxShadowPrice, overload: ViolatedMW}
