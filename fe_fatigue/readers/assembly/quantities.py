"""A step's stress, strain and temperature at the nodes, in the package's units.

Each is loaded in the same way: choose the field (`field_choice`), put its components in order (`components`), average
it at the nodes (`averaging`) and convert its unit.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.solution import Authority, Conventions, Quantity
from fe_fatigue.model.tensors import von_mises
from fe_fatigue.readers.assembly import averaging, repeated_nodes
from fe_fatigue.readers.assembly.components import Layout, is_engineering
from fe_fatigue.readers.assembly.field_choice import Choice, no_stress, no_such_field
from fe_fatigue.readers.assembly.gathering import with_tensors
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Content, Field, VoigtField
from fe_fatigue.readers.names import displacement_parts, width
from fe_fatigue.readers.options import Options


class Quantities:
    """Loaders for each step's quantities.

    The stress's field is chosen at once. A doubt about any other field is raised only if that one is loaded.
    """

    def __init__(self, content: Content, body: Body, options: Options) -> None:
        self._body, self._options, self._shear = body, options, content.shear_strain
        frames = content.local_frames
        self.local = bool(np.any(frames[body.chosen] if isinstance(frames, np.ndarray) and body.dimension else frames))
        self.choices = [Choice(with_tensors(state.fields)) for state in content.states]
        held = [field for choice in self.choices for field in choice.fields]
        for key in ("stress_field", "strain_field", "temperature_field"):
            name = getattr(options, key)
            if name is not None and name.strip().casefold() not in {field.name.strip().casefold() for field in held}:
                raise no_such_field(key, name, held)
        self.stresses = [choice.pick("stress", options.stress_field) for choice in self.choices]
        if not any(self.stresses):
            raise no_stress(held)
        self.layouts = {field: self._layout(field) for field in self.stresses if field}

    @property
    def total_strain(self) -> bool:
        """Whether the strain of some step may still hold thermal expansion."""
        totals = (choice.strain_terms() == [(1, "total strain")] for choice in self.choices)
        return self._options.strain_field is None and any(totals)

    def conventions(self, otherwise: Authority) -> Conventions:
        """How the last step with stress is read. If that is in doubt for its strain, loading the strain will say so.

        `otherwise` is the authority for a default. For arrays in memory it is the user, who built them.
        """
        choice, stress = [pair for pair in zip(self.choices, self.stresses, strict=True) if pair[1]][-1]
        assert stress
        layout = self.layouts[stress]
        found = Conventions(
            layout.distinct, otherwise if layout.source == "default" else layout.source, tuple(stress.rival)
        )
        with suppress(InputError):
            if strain := self._leading_strain(choice):
                found = replace(
                    found,
                    engineering=is_engineering(strain, self._shear, self._options.shear),
                    shear_source=self._shear_source(strain, otherwise),
                    strain_lacks_zz="zz" in self._layout(strain).missing,
                )
        return found

    def _shear_source(self, strain: Field, otherwise: Authority) -> Authority:
        if self._shear in ("tensor", "engineering"):
            return "writer"
        if self._options.shear:
            return "user"
        return otherwise if strain.components in (4, 6) and not isinstance(strain, VoigtField) else "names"

    def _leading_strain(self, choice: Choice) -> Field | None:
        """The field of the strain, or the first of those that add up to it."""
        if (name := self._options.strain_field) is not None:
            return choice.named(name, "strain_field")
        return choice.best(terms[0][1], "strain_field") if (terms := choice.strain_terms()) else None

    def loaders(self, step: int) -> dict[Quantity, Callable[[], Array]]:
        choice, stress, options = self.choices[step], self.stresses[step], self._options
        names = {field.name.strip().casefold() for field in choice.fields}

        def offered(name: str | None, otherwise: object) -> bool:
            return bool(otherwise) if name is None else name.strip().casefold() in names

        loaders: dict[Quantity, Callable[[], Array]] = {}
        if stress:
            loaders["stress"] = partial(self._stress, stress)
            if stress.location != "node":
                loaders["spread"] = partial(self._spread, stress)
        if offered(options.strain_field, choice.strain_terms()):
            loaders["strain"] = partial(self._strain, choice)
        if choice.has("equivalent plastic strain", "plastic strain"):
            loaders["plastic_strain"] = partial(self._plastic_strain, choice)
        if offered(options.temperature_field, choice.has("temperature")):
            loaders["temperature"] = partial(self._temperature, choice)
        if parts := displacement_parts(choice.fields):
            loaders["displacement"] = partial(self._displacement, parts)
        return loaders

    def _layout(self, field: Field) -> Layout:
        return Layout(field, self._options.order, self._body.dimension)

    def _contributions(self, stress: Field) -> Iterator[averaging.Contributions]:
        return averaging.contributions(stress, self._body, self.layouts[stress].tensors, self.local)

    def _unrepeated(self, parts: Iterator[averaging.Contributions]) -> Iterator[averaging.Contributions]:
        return repeated_nodes.one_listing(parts, lambda: self._listings)

    @cached_property
    def _listings(self) -> Array:
        """Of a node that a table repeats, the listing with the largest stress in any step."""
        every = (part for field in self.layouts for part in repeated_nodes.numbered(self._contributions(field)))
        return averaging.most_stressed(every, self._body)

    @cached_property
    def _owners(self) -> Array | None:
        """Where frames differ, a node follows one element through every step, so that its own frame never changes."""
        every = (part for field in self.layouts for part in self._unrepeated(self._contributions(field)))
        return averaging.most_stressed(every, self._body) if self.local else None

    def _in_mpa(self, stress: Field, values: Array) -> Array:
        units = self._options.units
        factor = replace(units, stress=stress.unit or units.stress).factor("stress")
        return values if factor == 1 else values * factor

    def _stress(self, field: Field) -> Array:
        return self._in_mpa(
            field, averaging.mean(self._unrepeated(self._contributions(field)), self._body, 6, self._owners)
        )

    def _spread(self, field: Field) -> Array:
        return self._in_mpa(field, averaging.spread(self._unrepeated(self._contributions(field)), self._body))

    def _strain_tensor(self, field: Field) -> Array:
        engineering = is_engineering(field, self._shear, self._options.shear)
        convert = partial(self._layout(field).tensors, engineering=engineering)
        parts = self._unrepeated(averaging.contributions(field, self._body, convert, self.local))
        values = averaging.mean(parts, self._body, 6, self._owners)
        return values * self._options.strain_factor(field.unit)

    def _scalar(self, field: Field) -> Array:
        if width(field) != 1:
            raise InputError(f"'{field.name}' has {width(field)} components, where one is needed. Name another field.")
        return averaging.mean(
            averaging.contributions(field, self._body, partial(np.asarray, dtype=float)), self._body, 1
        )[:, 0]

    def _strain(self, choice: Choice) -> Array:
        if (name := self._options.strain_field) is not None and (field := choice.named(name, "strain_field")):
            return self._strain_tensor(field)
        (_, first), *others = choice.strain_terms()
        elastic_only = first == "elastic strain" and not choice.has("plastic strain")
        if elastic_only and choice.has("equivalent plastic strain") and (self._plastic_strain(choice) > 0).any():
            raise InputError("it has yielded, but holds only the elastic strain tensor. Export the plastic one too.")
        strain = self._strain_tensor(choice.best(first, "strain_field"))
        for sign, role in others:  # A solver writes these only for the elements that can have them.
            strain = strain + sign * np.nan_to_num(self._strain_tensor(choice.best(role, "strain_field")))
        return strain

    def _plastic_strain(self, choice: Choice) -> Array:
        if choice.has("equivalent plastic strain"):
            field = choice.best("equivalent plastic strain", "strain_field")
            return self._scalar(field) * self._options.strain_factor(field.unit)
        return 2 / 3 * von_mises(self._strain_tensor(choice.best("plastic strain", "strain_field")))

    def _displacement(self, parts: list[Field]) -> Array:
        """Rotations, which follow the three translations, are left out."""
        columns, units = [], self._options.units
        for field in parts:
            values = averaging.contributions(field, self._body, partial(np.asarray, dtype=float))
            factor = replace(units, length=field.unit or units.length).factor("length")
            columns.append(factor * averaging.mean(values, self._body, width(field)))
        return np.column_stack([*columns, np.zeros(self._body.node_count)])[:, :3]

    def _temperature(self, choice: Choice) -> Array:
        field, units = choice.pick("temperature", self._options.temperature_field), self._options.units
        assert field
        return replace(units, temperature=field.unit or units.temperature).celsius(self._scalar(field))
