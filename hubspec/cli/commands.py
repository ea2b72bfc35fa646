"""The commands, in the groups that `--help` shows."""

# Each is the function of its name, in the file of its name.
GROUPS = {
    "Start here": {"demo": "Show hubspec at work on a small set of made-up data."},
    "Prices and money": {
        "validate": "Check a third party's prices or statement against ERCOT's files.",
        "settle": "Work out what ERCOT bills for your positions, or a contract's statement.",
        "read": "Show how a file is understood, as a tidy table.",
        "fetch": "Download ERCOT's files for some Operating Days.",
        "compute": "Work out a symbol from your files, by each day's rules.",
        "explain": "Say why a price or an amount is what it is.",
        "dispatch": "Solve one SCED run with the rules' caps and penalties.",
    },
    "Protocols and NPRRs": {
        "review": "Say what an NPRR changes, its faults, and what it does to money.",
        "uses": "Show where a symbol is defined and used, and what it feeds.",
        "render": "Set the rules as protocol sections, a redline, tables or a site.",
        "trace": "Line a document up with the rulebook, formula by formula.",
        "hubs": "List the hubs and their buses, today or --as-of a day.",
    },
    "Rule files": {
        "import": "Turn a document into a rule file.",
        "check": "Check rules: names, units, cases, examples and identities.",
        "fmt": "Put rule files in their one canonical layout.",
    },
}
COMMANDS = {name: summary for group in GROUPS.values() for name, summary in group.items()}
