"""Reading tables of values that were measured already."""
