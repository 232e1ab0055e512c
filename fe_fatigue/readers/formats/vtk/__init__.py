"""VTK's files and their kin: XDMF, and meshes in memory."""
