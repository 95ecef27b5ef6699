"""The check that every result passes. It uses numpy alone, and no code of the methods."""
