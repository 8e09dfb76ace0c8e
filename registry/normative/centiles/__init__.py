"""Norms as centiles by age, sex and centre, with a limit for each named pattern."""
