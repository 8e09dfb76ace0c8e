"""The built-in methods: a folder per kind, a module per method.

Every public module here is imported to list the methods, so each imports SciPy, MNE, numba and
its private helpers that need them only when it is called.
"""
