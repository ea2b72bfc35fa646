"""Binds the files to the inputs that the rules declare, as the worlds that the engines evaluate."""
