"""Ansys's listings."""
