# The words by which a file names its times. They are written as in columns.yaml.

# A column with one of these in its name says something about time.
time_name: [date, datetime, day, time, timestamp, hour, hr, he, hourending, interval, period, month, year]
# Numbers are read as dates only under one of these.
date_name:
  ['\w*date', 'date\w+', '(date)?time(stamp)?', '(market|oper)?day', month, period, start, 'end(ing)?', ts, t, ds, dt,
   index, epoch, utc, unix]
hour_name:
  [hour, hr, he, '(delivery)?hour(ending|beginning)?', time, interval, period, ending, qtr, quarter,
   '^hb$', '^hours$', '^h$', '^t$', '^(int|intvl?|ivl)$']
# A time under such a name is when a day's highest or lowest price fell, and not the row's time.
extreme: [peak, 'max(imum)?', minimum, '^min (hour|time|he|price)', 'of min', highest, lowest, best, cheapest]
quarter_name: [interval, period, qtr, quarter, '^(int|intvl?|ivl)$']
# The words before an hour's number in a header, as in HE07.
hour_prefix: [he, hb, h, x, hr, hour, hour ending, hour beginning, price he, price h, lmp he]

# The whole names of columns that hold one part of a time, by their role in a layout.
time_parts:
  repeated: ['(\w+ )*(repeat|repeated|dst|dstflag|fold|ambiguous|duplicate)( \w+)*']
  offset: [utc offset, offset, tz, 'time ?zone', zone]
  year: ['((delivery|operating|oper|contract|calendar) )?(year|yr|yyyy)']
  month: ['((delivery|operating|oper|contract|calendar) )?(month|mon?|mm)( name| num| number)?']
  minute: ['(minutes?|min)( ending| beginning)?']
day_of_month: ['((delivery|operating) )?(day|dd|day of month)']

ending: ['(hour|interval|period|time)?end(ing|ed|time|date)?', he, until, '^to$']
beginning: ['(hour|interval|period|time)?(start|starting|begin|beginning)(time|date)?', '^from$', '^hb$']

# Each zone, as a layout names it. The first that fits decides.
time_zones:
  CPT: [cpt, central prevailing, cst cdt, cdt cst]
  UTC: ['(utc|gmt)\w*', zulu, 'z$', '\w*(time|stamp)(utc|gmt)']
  UTC-5: [est, eastern standard]
  UTC-7: [mst, mountain standard]
  UTC-8: [pst, pacific standard]
  America/New_York: [ept, et, edt, eastern, new york]
  America/Denver: [mpt, mt, mdt, mountain, denver]
  America/Los_Angeles: [ppt, '(?<!settlement )pt', pdt, pacific, los angeles]
  Europe/Berlin: [cet, cest]
  CST: [cst, standard time]
market_time: [prevailing, central, local, ct, cdt, chicago]

# A row with one of these in place of its time sums up the others.
summary:
  ['(grand )?totals?', 'sub ?totals?', sum, 'averages?', avg, mean, 'min(imum)?', 'max(imum)?', count,
   median, rows, std]
# A time beside one of these is when the row or the file was made, and not the time of a price.
bookkeeping:
  ['publish(ed)?', posted, 'updated?', 'created?', retrieved, loaded, 'fetch(ed)?', ingested, inserted,
   scraped, 'as ?of', issued, correction, modified, generated, downloaded, exported, printed, accessed,
   '(run|invoice|statement|due) date', 'run (at|on)', trade, copyright, extracted, 'load (time|date|ts)']
# A column of dates under such a name says when a price was traded or foreseen.
trade_date: ['(trade|trading|curve|quote|valuation|mark|forecast) ?(date|day|time|dt)', vintage]
# A title with one of these promises no whole period.
open_period: [to date, '[my]td', so far, sample, partial, since, starting, excerpt, extract]
