"""What a revision does to the rulebook: its checks, conflicts and counterexamples."""
