"""The built-in readers. Of those that share a suffix, the first to recognise a file reads it."""

from fe_fatigue.core.hookspecs import hookimpl
from fe_fatigue.readers.base import Reader
from fe_fatigue.readers.formats.abaqus.inp import Inp
from fe_fatigue.readers.formats.abaqus.odbz import Odbz
from fe_fatigue.readers.formats.abaqus.rpt import Rpt
from fe_fatigue.readers.formats.ansys.prnsol import Prnsol
from fe_fatigue.readers.formats.calculix.frd import Frd
from fe_fatigue.readers.formats.exodus import Exodus
from fe_fatigue.readers.formats.med import Med
from fe_fatigue.readers.formats.nastran.bdf import Bdf
from fe_fatigue.readers.formats.nastran.hdf5_results import NastranHdf5
from fe_fatigue.readers.formats.nastran.op2 import Op2
from fe_fatigue.readers.formats.plain_hdf5 import PlainHdf5
from fe_fatigue.readers.formats.table import Csv
from fe_fatigue.readers.formats.vmap.vmap_file import Vmap
from fe_fatigue.readers.formats.vtk.vtk_files import Pvd, Vtk, VtkXml
from fe_fatigue.readers.formats.vtk.xdmf import Xdmf


@hookimpl
def fe_fatigue_readers() -> list[Reader]:
    return [
        reader()
        for reader in (
            Frd,
            VtkXml,
            Vtk,
            Pvd,
            Xdmf,
            Vmap,
            NastranHdf5,
            Op2,
            Med,
            Exodus,
            PlainHdf5,
            Odbz,
            Rpt,
            Prnsol,
            Inp,
            Bdf,
            Csv,
        )
    ]
