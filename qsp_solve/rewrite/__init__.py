"""Don't-care optimisation of a given circuit."""
