"""Rotation tables, their angles and witnesses, heuristics, and the loop over K."""
