"""Methods for Slater determinants and other Gaussian states."""
