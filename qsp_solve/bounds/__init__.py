"""Lower bounds that hold for any ancilla-free circuit."""
