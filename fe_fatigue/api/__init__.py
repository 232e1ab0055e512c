"""The public classes and functions. Each is a thin front to internal ones, whose attributes have plain names."""
