"""Prices by Electrical Bus, which are too many to hold and are read a day at a time."""
