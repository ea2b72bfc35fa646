"""Any paragraph of the Protocols, from its formulas and variable table, to rules that run."""
