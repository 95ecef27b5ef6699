"""Numerical synthesis: fitting angles, choosing layouts, pruning and rewiring."""
