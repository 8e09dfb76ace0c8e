"""The base classes that several kinds of method share."""
