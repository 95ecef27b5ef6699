"""Tools for research: model export, certificates and comparisons."""
