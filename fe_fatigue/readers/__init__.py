"""Result files and meshes in memory, read into a Solution. `formats` has a module for each; the rest is shared."""
