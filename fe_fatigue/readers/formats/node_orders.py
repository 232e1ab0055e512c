"""Node orders that several formats share. Each gives, for VTK's nodes in turn, their places in the file's list."""

# Nastran, Exodus and .frd files list the midside nodes of the upright edges before those of the top face. VTK does not.
BRICK20 = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
WEDGE15 = [*range(9), 12, 13, 14, 9, 10, 11]
