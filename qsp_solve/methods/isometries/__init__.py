"""Methods for sources with their images."""
