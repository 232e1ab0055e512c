"""What a node's life needs said about it."""

from enum import IntFlag

import numpy as np

from fe_fatigue.core.arrays import Array


class Status(IntFlag):
    """The bits of the `status` array. Their values are stored in result files, so they never change."""

    NOT_ASSESSED = 1
    OVERLOAD = 2
    EXPONENT_CLAMPED = 4
    EXTRAPOLATED = 8
    GRADIENT_UNRESOLVED = 16
    PATH_TRUNCATED = 32
    COARSE_MESH = 64
    SUBSURFACE = 128
    NOT_AVERAGED = 256
    WITHIN_NOTCH = 512
    NON_PROPORTIONAL = 1024
    TEMPERATURE_OUT_OF_RANGE = 2048
    EXCLUDED = 4096
    PATH_IN_DOUBT = 8192

    def where(self, condition: Array) -> Array:
        """A status array with this flag set where the condition holds."""
        return np.asarray(condition) * np.uint16(self)

    @property
    def words(self) -> list[str]:
        return [str(flag.name).lower().replace("_", "-") for flag in self]


def has_flag(status: Array, flag: Status) -> Array:
    """Whether each entry of a status array has this flag."""
    return status & np.uint16(flag) > 0


MEANINGS = {
    "not-assessed": "The node has no finite stress or belongs to no assessed cell. Its life is unknown.",
    "overload": "The stress passes the ultimate strength, or the mean passes the criterion's limit.",
    "exponent-clamped": "Modified Walker's exponent fell outside 0 to 1 and was held at the limit.",
    "extrapolated": "The life, ratio or strain lies outside the range that the material's data or the rule covers.",
    "gradient-unresolved": "The relative gradient has no clear minimum below the surface: no effective distance.",
    "path-truncated": "The path left the body early and was averaged as far as it went.",
    "coarse-mesh": "The mesh is too coarse here to trust the life.",
    "subsurface": "The node lies inside the material or on a cut face, so it keeps its local life.",
    "not-averaged": "The node is far too lightly loaded to matter and keeps its local life.",
    "within-notch": "The node lies within a notch's averaging length and is given no shorter a life than that notch.",
    "non-proportional": "The principal directions turn during the loading.",
    "temperature-out-of-range": "The temperature is outside the material's data; the nearest set was used.",
    "excluded": "The node lies in an [[exclude]] region. It is given no life and cannot govern.",
    "path-in-doubt": "Another face bends the path, or the stress turns it off the bisector. The shorter life is given.",
}
