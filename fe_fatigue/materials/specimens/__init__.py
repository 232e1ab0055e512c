"""Reads a table of fatigue tests into specimens: their loads, their lives, and which of them ran out."""
