"""Constructions for states with a known structure, and for permutations."""
