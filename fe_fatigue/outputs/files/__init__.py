"""The files that other programs read: VTU, HDF5, CSV, JSON and material files."""
