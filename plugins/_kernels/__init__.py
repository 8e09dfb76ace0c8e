"""The numeric kernels that several kinds of method share."""
