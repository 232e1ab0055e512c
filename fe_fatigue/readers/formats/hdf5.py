"""What the HDF5 formats share: they are told apart by content, and no dataset is trusted to be what it claims."""

from math import ceil, prod
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.readers.base import Reader
from fe_fatigue.readers.refusals import MAX_COMPRESSION, check_claim, damaged

SIGNATURE = b"\x89HDF\r\n\x1a\n"
SUFFIXES = (".h5", ".hdf5", ".hdf")


class Hdf5Reader(Reader):
    marker: str  # A group, dataset or attribute at the root that only this format has.

    def recognises(self, path: Path, head: bytes) -> bool:
        if not is_hdf5(head):
            return False
        with opened(path) as file:
            return self.marker in file or self.marker in file.attrs


def is_hdf5(head: bytes) -> bool:
    return any(head.startswith(SIGNATURE, start) for start in (0, 512, 1024, 2048))


def opened(path: Path) -> Any:
    import h5py

    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "locking" not in str(error):
            raise
        return h5py.File(path, "r")  # This process has it open already, with a lock.


def stored(dataset: Any, rows: Any = ()) -> Array:
    """A dataset's values. HDF5 would return zeros for whatever was declared but never written."""
    size, claimed = dataset.id.get_storage_size(), dataset.size * dataset.id.get_type().get_size()
    filtered = dataset.id.get_create_plist().get_nfilters()
    room = min(size, dataset.file.id.get_filesize()) * (MAX_COMPRESSION if filtered else 1)
    check_claim(claimed, f"bytes in {dataset.name}", room, np.inf)
    if filtered and dataset.id.get_num_chunks() < _chunks_needed(dataset):
        raise damaged(f"a part of {dataset.name} was never written")
    return np.asarray(dataset[rows])


def _chunks_needed(dataset: Any) -> int:
    return prod(ceil(length / chunk) for length, chunk in zip(dataset.shape, dataset.chunks, strict=True))


def fetch(path: Path, name: str, rows: Any = ()) -> Array:
    with opened(path) as file:
        return stored(file[name], rows)


def text(value: Any) -> str:
    """A string, however it is stored."""
    if isinstance(value, np.ndarray):
        value = value.tobytes() if value.dtype.itemsize == 1 else value.item()
    return (value.partition(b"\0")[0].decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
