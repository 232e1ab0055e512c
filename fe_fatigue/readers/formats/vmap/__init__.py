"""VMAP, an open standard for results in HDF5."""
