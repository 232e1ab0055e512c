"""Result files and meshes in memory, read into a Solution.

A file passes through four folders:

1. `opening` finds the reader for its format. It also joins several files: a series of steps, or a mesh and a table.
2. `formats` has the readers. Each returns a `Content` (see `base`): the mesh and the fields, just as they are stored.
3. `assembly` picks out the stress, strain and temperature, and brings them to the nodes, in global axes and in MPa.
4. `physics` tests whether the values, as they were read, obey the laws of elasticity.

A reader makes no choice that another format would have to make too. So all formats are averaged and checked alike.
"""
