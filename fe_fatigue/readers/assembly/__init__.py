"""From a file's content to a Solution: one tensor at each node, in one order, in global axes and in MPa."""

from fe_fatigue.readers.assembly.stage import assemble, read_solution

__all__ = ["assemble", "read_solution"]
