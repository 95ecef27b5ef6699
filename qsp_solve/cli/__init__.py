"""The qsp-solve command. Each command imports its work on use, so that --help is quick."""
