"""`python -m hubspec`."""

from hubspec.cli import main

main()
