"""Boolean functions: exclusive sums of products, dependencies and variable orders."""
