"""One file for each way to prepare a state."""
