"""The mesh as a shape: topology, shape functions, locating, sampling and the surface. It knows nothing of fatigue."""
