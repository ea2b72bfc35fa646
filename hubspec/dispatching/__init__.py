"""An energy-only SCED run on a small case, with its caps and penalties from the rules."""
