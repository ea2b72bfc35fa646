"""The rulebook set as the Protocols are: sections, grey boxes, redlines, tables and a site."""
