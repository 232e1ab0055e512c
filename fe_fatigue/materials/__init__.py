"""Materials: the bundled library, material files, constants given in a job, and fits to tests."""

from fe_fatigue.materials.files import bundled
from fe_fatigue.materials.keys import known_constants
from fe_fatigue.materials.material_data import DataSet, MaterialData, load_material

__all__ = ["DataSet", "MaterialData", "bundled", "known_constants", "load_material"]
