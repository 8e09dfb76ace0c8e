"""Ways to make the values of several centres comparable."""
