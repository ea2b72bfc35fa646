# The words by which a statement's headings and labels say what a number is, and who pays it.
#
# As in columns.yaml, each entry is a regular expression for whole lower-case words.
# docs/statements.md explains how the lists are used.

# A file with no terms is taken for a statement only if its title, its name or the heading of its
# amounts has one of these, or it shows a fixed price or an adder.
statement: [statement, 'invoice[ds]?', 'bill(ed|ing)?', 'amounts?', amt, due, payable, owed, 'charges?', swap, 'v?ppa', cfd, net settlement]

price: ['prices?', px, 'rates?', 'lmps?', 'spps?', rtspp, daspp, strike, adder, margin]
not_a_price: [amount, amt, payment, leg, '(adder|margin) (charge|cost)']
money:
  ['amounts?', amt, 'charges?', 'costs?', 'payments?', due, owed, payable, receivable, revenue, '\w+ value',
   leg, usd, 'dollars?', 'cash ?flow', 'pn ?l', p l, 'pays?', receives, owes, 'fees?', 'tax(es)?', balance, credit,
   debit, proceeds, '\$']
volume:
  ['volumes?', vol, quantity, qty, usage, consumption, generation, gen, output, production, load,
   notional, metered, delivered, '^energy$']
# These decide only where none of the above does.
maybe_price: [fixed, floating, float, index, spot, market, hub, node, nodal, basis, floor, cap, spread, hb, lz]
maybe_money: [settlement, settle, net, total, subtotal, cfd, billed, invoiced, extended, payout]

fixed: [fixed, strike, 'v?ppa', 'contract (price|rate)']
adder: [adder, margin, markup]
floating: [floating, float, market, index, spot, variable]
# With one of these, a price is not a bare term, whatever else it says.
made_up_of: [spp, lmp, plus, 'incl\w*', with, 'diff\w*', less, minus]
difference: ['diff\w*', spread, less, minus, basis, net, delta]
# A price with one of these is a term of the contract, unless it is the price after that term.
limit: [floor, cap, ceiling]
after: [after, with, post, applied, 'incl\w*', subject, net of]

# Money that a contract's formula does not give.
other_charge:
  ['tax(es)?', 'fees?', 'td[su]p?', '(?<!energy )delivery(?! (date|hour|period|point|month))',
   distribution, transmission, demand, ancillary, late, interest, previous, prior, balance forward,
   'adjustments?', true up, 'recs?', 'admin\w*', customer charge, base charge, 'meter(ing)? charge',
   received, surcharge, assessment, rider, damages]
# A number with one of these is nothing to check, whatever else its name says.
never_checked:
  [cumulative, cum, running, ytd, mtd, to date, count, '(number|no) of', '^(hours|intervals|days)',
   '(hours|intervals|days)$', percent, percentage, '^share of (?!.*wh)\w+', annual, guaranteed]
bookkeeping:
  [id, 'esi ?id', 'no', num, number, line, row, seq, '\w+ index$', count, days, hours, intervals, flag,
   dst, year, month, week, weekday, version, percent, pct, 'temp\w*', factor, nameplate, capacity,
   phone, zip, page, account, reading, read, multiplier, unnamed, '^(buyer s |contract )?share$']
not_energy: ['\$', usd, nameplate, capacity, demand, peak kw]

total: ['((sub|grand) ?)?totals?', sum, '(net|amount) due']
# Of several amounts in a summary, one with these is what is billed.
final: [due, payable, 'owe[ds]', 'pays?', receives, net, invoice]
statistic: [average, avg, mean, 'min(imum)?', 'max(imum)?', median, count, weighted, high, low]

# A remark with one of these may say who pays.
paying: [due, payable, owed, owes, 'pay(s|er|or|ee|ment)', paid, receives]
buyer: [buyer, purchaser, offtaker, customer, 'fixed (price |rate )?payer']
seller: [seller, generator, supplier, project, 'floating (price |rate )?payer']

# Whether volumes are the contract's share, or the whole of the meter's.
share_of_volume: [share, 'contract\w*', settled, billed, billable, notional, 'buyers?']
whole_volume: [generation, gen, 'meter\w*', output, production, usage, load, facility, gross, plant]
other_volume: ['curtail\w*', 'forecast\w*', expected, 'budget\w*', deemed, 'loss\w*', available, surplus]
surplus: [surplus, export, generation]

# The names of columns of text.
point_column: [point, hub, '(?<!time )zone', location, node]
block_column: [block, peak, tou, time of use, shape, product]
item_column: ['esi ?id', meter, site, premise, account, project, facility, plant, resource, unit name]
description_column: [description, charge, item, type, component]
identifier: ['esi ?id', id, number, 'no']

reference: ['^(invoice|statement|bill)( (no|num|number|id|ref|reference))?$']
period: [period, month, cycle, service, dates, term of service]
first_day: [from, start, 'begin\w*', first, 'prev\w*', prior]
last_day: [to, 'end\w*', through, thru, last, current]
not_the_period:
  [due, 'issued?', sent, paid, 'revis\w*', 'contract(?! (month|period))', term, agreement,
   '(invoice|statement|bill|payment) date']
