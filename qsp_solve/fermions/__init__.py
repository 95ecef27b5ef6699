"""Circuits of matchgates for Slater determinants and other Gaussian states."""
