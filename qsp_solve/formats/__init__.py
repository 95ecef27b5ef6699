"""Reading what users supply, and writing what they keep."""
