"""A step's stress, strain and temperature at the nodes, in the package's units."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.model.solution import Quantity
from fe_fatigue.model.tensors import COMPONENTS, von_mises
from fe_fatigue.readers import nodal, repeated_nodes
from fe_fatigue.readers.assessed_cells import Body
from fe_fatigue.readers.base import Content, Field
from fe_fatigue.readers.components import Layout, is_engineering
from fe_fatigue.readers.field_choice import Choice, no_stress, no_such_field
from fe_fatigue.readers.names import width, with_tensors
from fe_fatigue.readers.node_order import imbalance
from fe_fatigue.readers.options import Options


class Quantities:
    """Settles at once which field is each step's stress. A doubt about any other is raised only when it is loaded."""

    def __init__(self, content: Content, body: Body, options: Options) -> None:
        self._body, self._options, self._shear = body, options, content.shear_strain
        frames = content.local_frames
        self.local = bool(frames[body.chosen].any() if isinstance(frames, np.ndarray) else frames)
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
        totals = (choice.strain_terms() == [(1, "total strain")] for choice in self.choices)
        return self._options.strain_field is None and any(totals)

    def doubts(self, points: Array) -> list[str]:
        """A warning where the stress could be in another order, or a refusal where equilibrium shows that it is."""
        field = next((field for field in reversed(self.layouts) if field.rival), None)
        if field is None or self._options.order:
            return []
        taken, rival = (",".join(order) for order in (COMPONENTS, field.rival))
        stress = self._stress(field)
        other = stress[:, [field.rival.index(name) for name in COMPONENTS]]
        if imbalance(other, self._body, points) < 0.5 * imbalance(stress, self._body, points):
            raise InputError(
                f"the file does not name the components of '{field.name}', and they are nearer equilibrium as {rival} "
                f"than as the usual {taken}. Say which it is with `tensor_order`."
            )
        return [
            f"The components of '{field.name}' have no names, and are read as {taken}, not {rival}. "
            "Confirm or change that with `tensor_order`."
        ]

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
        return loaders

    def _layout(self, field: Field) -> Layout:
        return Layout(field, self._options.order, self._body.dimension)

    def _shares(self, stress: Field) -> Iterator[nodal.Shares]:
        return nodal.shares(stress, self._body, self.layouts[stress].tensors, self.local)

    def _unrepeated(self, parts: Iterator[nodal.Shares]) -> Iterator[nodal.Shares]:
        return repeated_nodes.one_listing(parts, lambda: self._listings)

    @cached_property
    def _listings(self) -> Array:
        """Of a node that a table repeats, the listing with the largest stress in any step."""
        every = (part for field in self.layouts for part in repeated_nodes.numbered(self._shares(field)))
        return nodal.most_stressed(every, self._body)

    @cached_property
    def _owners(self) -> Array | None:
        """Where frames differ, a node follows one element through every step, so that its own frame never changes."""
        every = (part for field in self.layouts for part in self._unrepeated(self._shares(field)))
        return nodal.most_stressed(every, self._body) if self.local else None

    def _megapascals(self, stress: Field, values: Array) -> Array:
        units = self._options.units
        factor = replace(units, stress=stress.unit or units.stress).factor("stress")
        return values if factor == 1 else values * factor

    def _stress(self, field: Field) -> Array:
        return self._megapascals(field, nodal.mean(self._unrepeated(self._shares(field)), self._body, 6, self._owners))

    def _spread(self, field: Field) -> Array:
        return self._megapascals(field, nodal.spread(self._shares(field), self._body))

    def _strain_tensor(self, field: Field) -> Array:
        engineering = is_engineering(field, self._shear, self._options.shear)
        convert = partial(self._layout(field).tensors, engineering=engineering)
        parts = self._unrepeated(nodal.shares(field, self._body, convert, self.local))
        values = nodal.mean(parts, self._body, 6, self._owners)
        return values * self._options.strain_factor(field.unit)

    def _scalar(self, field: Field) -> Array:
        if width(field) != 1:
            raise InputError(f"'{field.name}' has {width(field)} components, where one is needed. Name another field.")
        return nodal.mean(nodal.shares(field, self._body, partial(np.asarray, dtype=float)), self._body, 1)[:, 0]

    def _strain(self, choice: Choice) -> Array:
        if (name := self._options.strain_field) is not None and (field := choice.named(name, "strain_field")):
            return self._strain_tensor(field)
        (_, first), *others = choice.strain_terms()
        partly = first == "elastic strain" and not choice.has("plastic strain")
        if partly and choice.has("equivalent plastic strain") and (self._plastic_strain(choice) > 0).any():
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

    def _temperature(self, choice: Choice) -> Array:
        field, units = choice.pick("temperature", self._options.temperature_field), self._options.units
        assert field
        return replace(units, temperature=field.unit or units.temperature).celsius(self._scalar(field))
