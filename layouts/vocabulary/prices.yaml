# ERCOT posts a zone's two Real-Time prices under one name, with these types.
time_weighted: LZ
energy_weighted: LZEW

# The symbols in the rules for a SCED run's price at a hub and at a zone.
run_symbols: [HUBLMP, LZLMP]

# The symbols in the rules that the causes of mismatches ask about.
floor: Floor
holiday: NercHoliday
block: Block  # followed by the name of a block, as in Block5x16
