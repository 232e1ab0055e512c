"""A result for a solver's own viewer, in formats that have neither NaN nor infinity."""
