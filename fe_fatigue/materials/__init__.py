"""Materials: the bundled library, material files, constants given in a job, and fits to tests."""

from fe_fatigue.materials.files import bundled
from fe_fatigue.materials.keys import known_constants
from fe_fatigue.materials.lookup import is_file_name, load_material, material_of
from fe_fatigue.materials.material_data import DataSet, MaterialData

__all__ = ["DataSet", "MaterialData", "bundled", "is_file_name", "known_constants", "load_material", "material_of"]
