"""The [loading] table."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fe_fatigue.core.errors import InputError
from fe_fatigue.core.settings import Spec
from fe_fatigue.loading.gate import gate_size


def _steps(value: Any) -> Any:
    if isinstance(value, str):
        if value.strip().lower() != "all":
            raise InputError(f'`steps` cannot be {value!r}. Give a list of step numbers, or "all".')
        return "all"
    return [value] if isinstance(value, int) else value


def _gate(value: float | str) -> float | str:
    gate_size(value)
    return value


Steps = Annotated[Annotated[list[int], Field(min_length=1)] | Literal["all"] | None, BeforeValidator(_steps)]


class Channel(Spec):
    """A solved step times `scale * (history / reference) ** power`. With no history it is constant: a preload.

    `history` is a table's path, or the values themselves. `column` is a header, or a number counted from 1.
    A table with counts gives blocks of cycles. `gate` drops the cycles of a smaller range: a number, or "5%".

    With `base_step`, the state at zero load, the channel is base + factor * (step - base). Where the factor is
    negative, its size goes to `negative_step`, if there is one.
    """

    _table: ClassVar[str] = "[[loading.channels]]"
    step: int
    history: Annotated[list[float], Field(min_length=1)] | Path | None = Field(default=None, repr=False)
    column: int | str | None = None
    reference: float = 1.0
    power: float = Field(default=1.0, gt=0)
    scale: float = 1.0
    base_step: int | None = None
    negative_step: int | None = None
    gate: Annotated[float | str, AfterValidator(_gate)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.history is None and (self.gate, self.negative_step) != (None, None):
            raise InputError("`gate` and `negative_step` need a `history`. Add one, or leave them out.")
        if self.reference == 0:
            raise InputError("`reference` cannot be 0. Give the value of the history at which the step was solved.")
        if self.column is not None and not isinstance(self.history, Path):
            raise InputError("`column` needs a `history` file. Name the file.")
        if self.history is None and (self.reference, self.power) != (1, 1):
            raise InputError("`reference` and `power` need a `history`. Size a constant channel with `scale`.")
        return self


class _Sequence(Spec):
    steps: Steps = None
    ratio: float | None = None
    channels: list[Channel] = Field(default_factory=list)
    scale: float = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        forms = [key for key in ("missions", "blocks") if getattr(self, key, None)]
        if not forms:
            self._check_sequence()
        elif len(forms) > 1:
            raise InputError("Give `missions` or `blocks`, not both. A mission may have blocks, and a block missions.")
        elif self.steps is not None or self.ratio is not None or self.channels:
            raise InputError(f"With `{forms[0]}`, give `steps`, `ratio` and `channels` inside each {forms[0][:-1]}.")
        return self

    def _check_sequence(self) -> None:
        several = self.steps == "all" or len(self.steps or ()) > 1
        if self.channels:
            if self.steps is not None or self.ratio is not None:
                raise InputError("`channels` name their own steps. Leave out `steps` and `ratio`.")
        elif self.ratio is None and not several:
            raise InputError("One step is not a cycle. Add `ratio` (0 for zero to full load), or list two `steps`.")
        elif self.ratio is not None and several:
            raise InputError("`ratio` goes with one step. Leave it out to cycle between the `steps`, or name one.")
        elif self.ratio == 1:
            raise InputError("`ratio` = 1 is a steady load, not a cycle. Give the minimum load over the maximum.")


class Mission(_Sequence):
    """One mission of a duty mix, given as a loading is, and flown in proportion to its `weight`."""

    _table: ClassVar[str] = "[[loading.missions]]"
    name: str | None = None
    weight: float = Field(gt=0)
    blocks: list["Block"] = Field(default_factory=list)


class Block(_Sequence):
    """A loading that comes `count` times in each repeat."""

    _table: ClassVar[str] = "[[loading.blocks]]"
    name: str | None = None
    count: float = Field(gt=0)
    missions: list[Mission] = Field(default_factory=list)

    def __init__(self, /, **values: Any) -> None:
        if sizes := [key for key in values if key.lower() in ("amplitude", "range", "mean", "max", "min")]:
            raise InputError(
                f"{self._table}: a block has no `{sizes[0]}`. Give its maximum as `scale`, a multiple of the solved "
                "load, and its minimum over its maximum as `ratio`. Or give a table of blocks as a channel's `history`."
            )
        super().__init__(**values)


class Loading(_Sequence):
    """One step and a `ratio`, two `steps`, a longer sequence of them, `channels`, a mix of `missions`, or `blocks`.

    A block is a dict of a `count` and the keys of a loading.
    """

    _table: ClassVar[str] = "[loading]"
    missions: list[Mission] = Field(default_factory=list)
    blocks: list[Block] = Field(default_factory=list)


def parts_of(whole: _Sequence) -> list[Mission | Block]:
    """The missions or the blocks that a loading is made of."""
    return [*getattr(whole, "missions", ()), *getattr(whole, "blocks", ())]


def channels_of(whole: _Sequence) -> list[Channel]:
    """Every channel, in whichever mission or block."""
    return [*whole.channels, *(channel for part in parts_of(whole) for channel in channels_of(part))]
