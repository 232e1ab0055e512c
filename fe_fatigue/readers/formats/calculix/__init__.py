"""CalculiX's result files."""
