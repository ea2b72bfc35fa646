# The words by which headers, titles and cells say what a number is.
#
# Text is first cut into lower-case words, at punctuation and at capitals: `RT_priceUSD` becomes
# `rt price usd`. Each entry is a regular expression for whole words. docs/layouts.md explains how
# the lists are used.

real_time: ['real ?time', 'rtm?(15|5|spp|lmp|price|lzhbspp)?', sced]
day_ahead: ['day ?ahead', 'dam?(spp|lmp|price|lzhbspp)?']

# Each block's name in rules/blocks.hub, with its spellings. The first that fits decides.
blocks:
  2x16: ['2 ?x ?16h?', 'we ?peak', 'weekend (on )?peak', 'peak ?we']
  7x16: ['7 ?x ?16']
  7x8: ['7 ?x ?8']
  OffPeak: ['off ?(peak|pk)', wrap]
  7x24: ['7 ?x ?24', '24 ?x ?7', atc, around the clock, 'base ?load', flat, all hours]
  5x16: ['5 ?x ?16', 'wd ?peak', 'weekday (on )?peak', 'peak ?wd', 'on ?(peak|pk)', peak]
# The block that is no block, since it has every hour.
every_hour: 7x24
# Spans of hours that the blocks above have, and so add nothing to their names.
usual_hours: ['HE7-22', 'HE1-6,23-24', 'HE1-24']
# The days of a block that is given by its hours, by the start of the block's name.
block_days:
  5x: ['5 ?x\w*', 'weekdays?', mon fri, m f]
  2x: ['2 ?x\w*', 'weekends?']
# This may mean the block, or the highest price.
maybe_highest: ['(?<!on )(?<!off )(?<!wd )(?<!we )(?<!weekday )(?<!weekend )peak']

# A name with one of these is a price, even beside a word such as load.
price:
  ['prices?', 'lmps?', 'spps?', '(rt|da)m?(spp|lmp|price)', 'mcpcs?', 'settles?', precio, preis,
   settlementpointprice, '(usd|dollars?|cents?|\$) (per )?[mk]wh?', 'per [mk]wh']
# These may stand for a price, but do not say so.
maybe_price: [value, values, val, index, rate, avg, average, mean, usd, dollars, '\$']

# Words that add nothing to a name. What is left without them is the column's own name.
general:
  [usd, per, 'mwh?', kwh, 'cents?', 'dollars?', megawatt, ercot, settlement, settled, point, '345',
   kv, trading, the, of, at, for, in, hourly, daily, monthly, annual, yearly, '(5|15|60) ?(m|min|minute)s?',
   minute, value, index, final, fixed price, 'futures?', swap, floating, spot, electricity, power,
   energy, market, wholesale, actual, actuals, historical, clearing, locational marginal, '\$']
average: [avg, average, mean]
# Phrases that hold a word from the lists below, and yet name a price.
harmless: ['load ?zones?', 'day ?ahead', all hours, base load, '\d+ ?min(ute)?s?', 'hour(ly)? avg']

# Exchanges name a future so. It settles at ERCOT's price, but trades at others until then.
future: ['(fixed price )?futures?', fixed price swap]
# A number under such a name is somebody's view or trade, which ERCOT's prices cannot decide.
traded:
  ['forwards?', fwd, 'curves?', 'wtd', 'vwap', traded, 'trades?', 'quotes?', 'forecast(s|ed)?',
   'project(ed|ions?)', 'predict(ed|ions?)', 'simulat(ed|ions?)', synthetic, 'scenarios?', outlook,
   indicative, rtd]
other_markets:
  [pjm, caiso, miso, nyiso, 'iso ?ne', nepool, ieso, aeso, 'spp(north|south)', 'spp (north|south) hub',
   southwest power, mid c, mid columbia, palo verde, '[sn]p ?15', 'zp ?26', 'mass hub', indiana, illinois,
   michigan, minnesota, 'western hub', 'ni hub', 'aep dayton', 'four corners', mead, epex, nord ?pool, aemo]
# The name of a column that says whose market each row is from, and what it holds for ERCOT's.
operator_column: [iso, rto, operator, grid, balancing authority, ba]
operator: [ercot, erco, texas]

spread: ['spreads?', basis, dart, minus, less, vs, versus, 'diff(erence|erential)?', delta, premium]
between_markets: [dart]
states_its_order: [minus, less]

# Why a column is not a price, as `read` says it, with the words that show it. These hold even
# beside a word for a price: a gas price, a price forecast, the highest price.
never_a_price:
  a fuel's price:
    [gas, 'gasprice', henry, waha, katy, hh, ng, hsc, ship channel, mmbtu, fuel, coal, oil, wti, carbon, co2]
  a part of a price:
    [congestion, cong, 'loss(es)?', mcc, mlc, mec, 'adders?', lambda, shadow, ordc, '(rt|da)(cong|loss)',
     'rt(orpa|offpa|ordpa|rdpa)', component]
  a contract's own price:
    [fixed, strike, ppa, retail, tariff, 'bids?', 'offers?', ask, floor, cap, threshold, breakeven]
  a forecast:
    ['forecast(s|ed)?', fcst, 'pred(s|icted|ictions?)?', 'yhat', hat, 'p\d\d', 'q\d\d', quantile, lower,
     upper, naive, arima, lstm, 'xgb(oost)?']
  a statistic:
    [min, minimum, max, maximum, high, highest, low, lowest, 'std(ev|dev)?', sd, 'var(iance)?',
     volatility, median, range, 'percentile', 'skew(ness)?', kurtosis, 'corr(elation)?', 'z ?score',
     'tbx?\d', rank, count, sum]
  made from other prices:
    ['lag(ged|s)? ?\d*[a-z]?', 'lead ?\d*[a-z]?', 'prev(ious)?', next, 'roll(ing)? ?\d*[a-z]?',
     moving, '[se]?w?ma ?\d+[a-z]?', ewma, cumulative, cum, log, ln, 'scaled', 'norm(alized|alised)?',
     'smooth(ed)?', clipped, capped, change, chg, 'pct', percent, ratio, 'returns?', 'resid(uals?)?',
     'errors?', mae, rmse, mape, 'spikes?', flag, 'is \w+', squared, capture, yesterday, ago]
  an identifier: [id, key, uid]
# A column that is left out for one of these reasons is still compared with ERCOT's prices.
may_hide_prices: [a contract's own price, a forecast]
always_an_amount:
  ['profits?', 'revenues?', rev, pnl, 'p l', 'margins?', income, 'earnings?', 'savings?', 'cash ?(flow)?',
   'payments?', payoff, payout, 'fees?', 'tax(es)?', balance, reward]

# These hold only where no word for a price stands beside them.
weather:
  ['temp(erature)?s?', 'tmp[fc]?', 't2m', 't(avg|min|max)', 'deg(rees?)? ?[cf]?', humidity, rh, 'rhum', dew,
   'dewpoint', 'dwpt', 'precip(itation)?', prcp, rain, snow, 'clouds?', 'cloudcover', pressure, visibility,
   altimeter, irradiance, radiation, '[gd][hn]i', '[ch]dd', speed, 'windspeed', 'wspd', gust, weather,
   'heat (index|rate)', 'feels']
quantity:
  ['[mkg]wh?', '(rt|da|net)?load(s|fc)?', demand, 'volumes?', vol, quantity, qty, '(gas)?gen(eration)?', output,
   production, consumption, 'wind(data)?', solar, pv, 'nuc(lear)?', hydro, biomass, 'renewables?', thermal,
   capacity, 'outages?', 'reserves?', 'awards?', awarded, position, 'dis ?charg(e|ed|ing)',
   'charg(ed|ing)', soc, soe, dispatch, 'imports?', 'exports?', 'flows?', ramp, 'curtail(ed|ment)',
   '[hl][sd]l', prc, 'stwpf', 'stppf', metered, usage, interchange, battery, storage]
amount: ['amounts?', amt, 'costs?', 'charges?', bill, invoice, credit, due]
calendar:
  ['hours?', 'hrs?', he, 'hourending', 'years?', 'months?', 'weeks?', 'weekday', 'weekend', 'days?',
   'dayof\w+', dow, doy, quarter, 'minutes?', 'intervals?', period, season, dst, 'holidays?', sin, cos,
   duration, seconds, timestamp, epoch]
other:
  an identifier or a count:
    ['no', num, number, n, 'obs(ervations)?', 'rows?', 'seq(uence)?', version, revision, rev no, batch, code,
     'level 0', 'unnamed 0( \d)?', idx, page, status, 'records?', 'samples?', step, action, label, class,
     cluster, 'lat(itude)?', 'lon(g|gitude)?', zip, voltage, frequency, elapsed, took, latency]
  a share: [weight, share, factor, 'prob(ability)?', efficiency, fraction, utilization, coverage, cf, score,
            discount, interest, inflation, escalation]

# Beside a price and a column of congestion, a column of this name is a part of the price too.
congestion: [congestion, cong, mcc]
energy_part: [energy]

# A column with no word for a price in its name is none if all its numbers are above this.
largest_price: '10000'
# Nor is it one if it is many times the prices beside it, which count as at least this.
usual_price: '30'

# The names of columns of text.
point_column:
  [point, node, location, loc, hub, zone, name, pnode, variable, series, 'settlementpoint(name)?', sp,
   region, product, contract, symbol, source, sink]
path_end: [source, sink]
type_column: [type, kind, weighting]
unit_column: ['units?', uom]
