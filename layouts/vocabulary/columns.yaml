# The words by which headers, titles and cells say what a number is.
#
# Text is first cut into lower-case words, at punctuation and at capitals: `RT_priceUSD` becomes
# `rt price usd`. Each entry is a regular expression for whole words. docs/layouts.md explains how
# the lists are used.

real_time: ['real ?time', 'rtm?(15|5|spp|lmp|price|lzhbspp)?', sced]
day_ahead: ['day ?ahead', 'dam?(spp|lmp|price|lzhbspp)?']
energy_weighted: [lzew, dcew, ew, energy weighted]

# Each block's name in rules/blocks.hub, with its spellings. The first that fits decides.
blocks:
  5x16: ['5 ?x ?16', 'wd ?peak', 'weekday (on )?peak', 'peak ?wd']
  2x16: ['2 ?x ?16h?', 'we ?peak', 'weekend (on )?peak', 'peak ?we']
  7x16: ['7 ?x ?16']
  7x8: ['7 ?x ?8']
  OffPeak: ['off ?(peak|pk)', wrap]
  7x24: ['7 ?x ?24', '24 ?x ?7', atc, around the clock, 'base ?load', flat, all hours]
on_peak: ['on ?(peak|pk)', peak]  # 5x16, unless one of the above is named too

# Zones that no hub shares a name with.
zones: [aen, cps, lcra, raybn]

# A name with one of these is a price, even beside a word such as load.
price:
  ['prices?', 'lmps?', 'spps?', '(rt|da)m?(spp|lmp|price)', 'mcpcs?', 'settles?', precio, preis,
   '(usd|dollars?|cents?|\$) (per )?[mk]wh?', 'per [mk]wh']
# These may stand for a price, but do not say so.
maybe_price: [value, values, val, index, rate, avg, average, mean, usd, dollars, '\$']

# Words that add nothing to a name. What is left without them is the column's own name.
general:
  [usd, per, 'mwh?', kwh, 'cents?', 'dollars?', megawatt, ercot, settlement, settled, point, '345',
   kv, trading, the, of, at, for, in, hourly, daily, monthly, annual, yearly, '(5|15|60) ?(m|min|minute)s?',
   minute, value, index, final, time weighted, fixed price, 'futures?', swap, floating, spot,
   electricity, power, energy, market, wholesale, actual, actuals, clearing, locational marginal,
   '\$']
# These say what kind of point it is, and not which.
kinds_of_point: ['hubs?', hb, 'load ?zones?', 'zones?', zonal, lz, 'nodes?', nodal, system, location]

# Exchanges name a future so. It settles at ERCOT's price, but trades at others until then.
future: ['(fixed price )?futures?', fixed price swap]
# A number under such a name is somebody's view or trade, which ERCOT's prices cannot decide.
traded:
  ['forwards?', fwd, 'curves?', 'wtd', 'vwap', traded, 'trades?', 'quotes?', 'forecast(s|ed)?',
   'project(ed|ions?)', 'predict(ed|ions?)', 'simulat(ed|ions?)', synthetic, 'scenarios?', outlook]
# A column of dates under such a name says when a price was traded or foreseen.
trade_date: ['(trade|trading|curve|quote|valuation|mark|forecast) ?(date|day|time|dt)', vintage]
other_markets:
  [pjm, caiso, miso, nyiso, 'iso ?ne', nepool, ieso, aeso, 'spp(north|south)', southwest power,
   mid c, mid columbia, palo verde, '[sn]p ?15', 'zp ?26', 'mass hub', indiana, illinois, michigan,
   minnesota, 'western hub', 'ni hub', 'aep dayton', 'four corners', mead, epex, nord ?pool, aemo]
# The name of a column that says whose market each row is from, and what it holds for ERCOT's.
operator_column: [iso, rto, operator, grid, balancing authority, ba]
operator: [ercot, erco, texas]

spread: ['spreads?', basis, dart, minus, less, vs, versus, 'diff(erence|erential)?', delta, premium]
states_its_order: [minus, less]

# Why a column is not a price, as `read` says it, with the words that show it. These hold even
# beside a word for a price: a gas price, a price forecast, the highest price.
never_a_price:
  a fuel's price: [gas, 'gasprice', henry, waha, katy, hh, ng, mmbtu, fuel, coal, oil, carbon, co2]
  a part of a price:
    [congestion, cong, 'loss(es)?', mcc, mlc, mec, 'adders?', lambda, shadow, ordc,
     'rt(orpa|offpa|ordpa|rdpa)', component]
  a contract's own price: [fixed, strike, ppa, retail, tariff, 'bids?', 'offers?', ask, floor, cap, threshold, breakeven]
  a forecast: ['forecast(s|ed)?', fcst, 'pred(s|icted|ictions?)?', 'yhat', hat, 'p\d\d', 'q\d\d', quantile, lower, upper]
  a statistic:
    [min, minimum, max, maximum, high, highest, low, lowest, 'std(ev|dev)?', sd, 'var(iance)?',
     volatility, median, range, 'percentile', 'skew(ness)?', kurtosis, 'corr(elation)?', 'z ?score',
     'tbx?\d', rank, count, sum]
  made from other prices:
    ['lag(ged|s)? ?\d*[a-z]?', 'lead ?\d*[a-z]?', 'prev(ious)?', next, 'roll(ing)? ?\d*[a-z]?',
     moving, '[se]?w?ma ?\d+[a-z]?', ewma, cumulative, cum, log, ln, 'scaled', 'norm(alized|alised)?',
     'smooth(ed)?', clipped, change, chg, 'pct', percent, ratio, 'returns?', 'resid(uals?)?', 'errors?',
     mae, rmse, mape, 'spikes?', flag, 'is \w+', squared]
  an identifier: [id, key, uid, code]
always_an_amount:
  ['profits?', 'revenues?', rev, pnl, 'p l', 'margins?', income, 'earnings?', 'savings?', 'cash ?(flow)?',
   'payments?', payoff, payout, 'amounts?', amt, 'fees?', 'tax(es)?', balance, reward]

# These hold only where no word for a price stands beside them.
quantity:
  ['[mkg]wh?', '(rt|da|net)?loads?', demand, 'volumes?', vol, quantity, qty, 'gen(eration)?', output,
   production, consumption, wind, solar, pv, nuclear, hydro, biomass, 'renewables?', thermal,
   capacity, 'outages?', 'reserves?', 'awards?', awarded, position, 'dis ?charg(e|ed|ing)',
   'charg(ed|ing)', soc, soe, dispatch, 'imports?', 'exports?', 'flows?', ramp, 'curtail(ed|ment)',
   '[hl][sd]l', prc, 'stwpf', 'stppf', metered, usage, interchange, battery, storage]
amount: ['costs?', 'charges?', bill, invoice, credit, due]
other:
  a measure of the weather:
    ['temp(erature)?s?', 'tmp[fc]?', 't2m', 't(avg|min|max)', 'deg(rees?)? ?[cf]?', humidity, rh, 'rhum', dew, 'dewpoint', 'dwpt',
     'precip(itation)?', prcp, rain, snow, 'clouds?', 'cloudcover', pressure, visibility, altimeter, irradiance,
     radiation, '[gd][hn]i', '[ch]dd', speed, 'windspeed', 'wspd', gust, weather, 'heat (index|rate)', 'feels']
  part of the calendar:
    ['hours?', 'hrs?', he, 'hourending', 'years?', 'months?', 'weeks?', 'weekday', 'weekend', 'days?', 'dayof\w+', dow, doy, quarter,
     'minutes?', 'intervals?', period, season, dst, 'holidays?', sin, cos, duration, seconds, timestamp, epoch]
  an identifier or a count:
    ['no', num, number, n, 'obs(ervations)?', 'rows?', 'seq(uence)?', version, revision, rev no, batch,
     'level 0', 'unnamed 0( \d)?', idx, page, status, 'records?', 'samples?', step, action, label, class, cluster,
     'lat(itude)?', 'lon(g|gitude)?', zip, voltage, frequency]
  a share: [weight, share, factor, 'prob(ability)?', efficiency, fraction, utilization, coverage, cf, score]

# A column with no word for a price in its name is none if all its numbers are above this.
largest_price: '10000'

# The end of a Resource Node's name, which shows it for one beside words such as wind.
node: [rn, node, all, 'unit ?\d*', 'b?es[sr]? ?\d*', 'slr ?\d*', '(g|ct|st|gt|cc) ?\d+']

# The names of columns of text.
point_column:
  [point, node, location, loc, hub, zone, name, pnode, variable, series, 'settlementpoint(name)?', sp,
   region, product, contract, symbol, source, sink]
block_column: [block, product, peak, 'peaktype', shape, bucket, strip, tou, period, hours]
type_column: [type, kind, weighting]
unit_column: ['units?', uom]

# A row with one of these in place of its time sums up the others.
summary: ['(grand )?totals?', 'sub ?totals?', sum, 'averages?', avg, mean, 'min(imum)?', 'max(imum)?', count, median, rows, std]
# A time under such a name is when the row was made, and not the time of its price.
bookkeeping:
  ['publish(ed)?', posted, 'updated?', 'created?', retrieved, loaded, fetched, ingested, 'inserted', scraped,
   'as ?of', issued, correction, modified, generated, downloaded, exported, printed, accessed, run date, trade,
   copyright, source]
