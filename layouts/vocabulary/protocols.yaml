# How the Protocols word things. Patterns are regular expressions, in any case.

# What an index means, where its own table does not say.
usual indices:
  q: A QSE.
  o: A CRR Owner.
  p: A Settlement Point.
  j: A source Settlement Point.
  k: A sink Settlement Point.
  r: A Resource.
  b: An Electrical Bus.
  c: A constraint.
  y: A SCED interval.
  i: A 15-minute Settlement Interval.
  h: An Operating Hour.
  d: An Operating Day.

# Other words for a member of one of the rulebook's domains.
domains:
  Resource: \b(ESR|CLR|IRR|AGR|SWGR|QSGR|RMR Unit)$
  SettlementPoint: \b(Resource Node|Load Zone|DC Tie)$

# A section whose formulas range over one of these is about settlement.
parties: [QSE, CRROwner, Resource]

# A member of each second domain has just one of the first.
owners:
  SettlementPoint: Resource

# An index that opens with one of these words has a column of that name.
columns: [Source, Sink]

# An index that is a time.
times:
  interval: ^(15-minute )?(Settlement )?interval$
  hour: ^(Operating )?hour$
  day: ^(Operating )?day$
  month: ^(operating |reference )?month$
  year: ^year$
time: \b(interval|hour|day|month|year)s?\b
run: \bSCED (interval|run)

# The period that a definition names, as in "for the hour".
periods:
  interval: (15-minute (Settlement )?|Settlement )intervals?|(?<=the )interval|(?<=that )interval
  hour: (Operating |RUC-Committed )?hour
  day: (Operating )?day(?!-)
  month: (operating |reference |current operating )?month
  year: year

totals over:
  month: ^ ?the monthly (sum|total)\b

# Printed units that the rule language spells otherwise, without spaces and in lower case.
units:
  none: none
  "%": none
  percent: none
  percentage: none
  $: $
  mw: MW
  mwh: MWh
  kv: kV
  mmbtu: MMBtu
  second: second
  seconds: second
  hour: hour
  hours: hour
  start: none

# A quantity that is zero wherever a party has none, and one that a meter gives.
position: \b(awards?|awarded|cleared|trades?|bought|sold|purchases?|sales?|self-arranged|self-schedules?|PTP)\b
metered: \bmetered\b

# The title of a dollar amount that stands on a statement, and of one that only adds such up.
charge: \b(Amount|Payment|Charge)( *$| (per|for|at|to|by|of)\b)
total: \bTotal\b
# The symbols of such amounts, where no table gives a title.
charge symbol: AMT$
amount symbol: AMT|TOT$
# The title of a section that lists a statement's charge types.
list of charges: Settlement Charge Types
total symbol: TOT$

# A definition of a count, one that counts only live members, and one that counts dead ones too.
count: ^(the (total )?number of|how many)\b
only live: energized|at least one|\blive\b
dead too: \b(energized|live) or (not|de)|whether or not|regardless|including de

# A hub's section: its title, the symbol of its price, and the words that take in other hubs' buses.
hub title: (?-i:Hub)
price symbol: (?-i:SPP)$
included buses: (?-i:Hub Buses listed in Section)
