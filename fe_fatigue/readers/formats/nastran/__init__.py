"""Nastran's input decks, and its OP2 and HDF5 results."""
