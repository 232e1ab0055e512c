"""A row for each node: one line of headers, then numbers alone, as solvers' importers want them."""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.outputs.export.marked_fields import marked_fields
from fe_fatigue.outputs.files.grid import job_points

MARK = "life,log10_life,local_life,"
_ROWS_AT_ONCE = 20_000


def table_text(result: Assessment) -> Iterator[str]:
    """The file, a piece at a time. It has no coordinates unless every node has them."""
    points = job_points(result)
    coordinates = dict(zip("xyz", points.T, strict=True)) if np.isfinite(points).all() else {}
    columns = {"node": result.node_ids, **coordinates, **marked_fields(result)}
    yield ",".join(columns) + "\n"
    for start in range(0, len(points), _ROWS_AT_ONCE):
        texts = (map(repr, values[start : start + _ROWS_AT_ONCE].tolist()) for values in columns.values())
        yield "".join(",".join(row) + "\n" for row in zip(*texts, strict=True))
