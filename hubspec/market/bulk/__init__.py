"""Millions of prices in long, regular tables, read in parts and held a day at a time.

A table of 1,000 nodes has few distinct labels: one for each time and one for each name. Only those
are given to the usual reader. Each row is then two small numbers and a price. Whatever is not
regular enough for that is declined, and is read in the usual way.
"""
