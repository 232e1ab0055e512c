"""Nastran's input decks and HDF5 results."""
