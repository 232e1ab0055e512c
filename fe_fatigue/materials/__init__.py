"""Materials: the bundled library, material files, constants given in a job, and fits to tests."""

from fe_fatigue.materials.files import bundled
from fe_fatigue.materials.keys import known_constants
from fe_fatigue.materials.material_data import DataSet, MaterialData, is_file_name, load_material, material_of

__all__ = ["DataSet", "MaterialData", "bundled", "is_file_name", "known_constants", "load_material", "material_of"]
