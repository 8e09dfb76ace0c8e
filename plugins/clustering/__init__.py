"""Ways to find groups of similar items."""
