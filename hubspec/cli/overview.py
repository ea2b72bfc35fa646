"""The list of commands, and the help page that shows it."""

ABOUT = "ERCOT's pricing rules as code. Start with `hubspec demo`."
HELP_FLAGS = ["-h", "--help"]
# Each is the function of its name, in the file of its name. A summary has at most 66 characters.
COMMANDS = {
    "demo": "Show hubspec at work on a small set of made-up data.",
    "validate": "Check a third party's prices against ERCOT's files.",
    "fetch": "Download ERCOT's files for some Operating Days.",
    "read": "Show how a file is understood, as a tidy table.",
    "compute": "Work out a symbol from your files, by each day's rules.",
    "explain": "Show one value as a tree of formulas, down to your files' rows.",
    "hubs": "List the hubs and their buses, today or --as-of a day.",
    "review": "Say what an NPRR changes, its faults, and its effect on prices.",
    "import": "Turn a document into a revision file.",
    "render": "Set the rules as protocol sections, a redline, tables or a site.",
    "trace": "Line a document up with the rulebook, formula by formula.",
    "dispatch": "Solve one SCED run with the rules' caps and penalties.",
    "check": "Check rules: names, units, cases, examples and identities.",
    "fmt": "Put rule files in their one canonical layout.",
}
_OPTIONS = """\
  --version             Show the version.
  --install-completion  Install completion for the current shell.
  --show-completion     Show completion for the current shell, to copy it or
                        customize the installation.
  -h, --help            Show this message and exit."""


def overview() -> str:
    """What Typer would print. A test holds the two equal."""
    width = max(map(len, COMMANDS))
    commands = "\n".join(f"  {name:{width}}  {summary}" for name, summary in COMMANDS.items())
    usage = "Usage: hubspec [OPTIONS] COMMAND [ARGS]..."
    return f"{usage}\n\n  {ABOUT}\n\nOptions:\n{_OPTIONS}\n\nCommands:\n{commands}"
