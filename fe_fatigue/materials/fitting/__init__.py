"""Fits criteria and their curves to a table of fatigue tests. It makes numbers, and no file or picture."""
