"""Searches over whole states, with each qubit's column of the support as one bit set."""
