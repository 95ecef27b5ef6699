"""Steps that take a state backwards to all zeros. The constructive methods share them."""
