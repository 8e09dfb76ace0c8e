"""Norms by the procedure of Aguilar 2011: filtered epochs, clusters and one limit."""
