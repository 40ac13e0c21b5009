"""The basis that each population's study expects deaths on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from nhedge.data.tables.mortality_table import Scale
from nhedge.errors import InputError
from nhedge.experience.basis import ExpectedRates, source_basis, table_basis
from nhedge.pipeline.inputs.own_tables import OwnBasis
from nhedge.pipeline.inputs.past import Past
from nhedge.simulate.trend_by_year import Trend
from nhedge.spec import Spec

ANY_GENERATOR = ""


@dataclass
class Expectations:
    """A factor must be measured against the very rates that it will multiply. Where those follow
    a generator's trend, each generator therefore has a basis, and a factor, of its own."""

    spec: Spec
    past: Past
    own_bases: Mapping[str, OwnBasis]
    _trends: dict[str, Trend] = field(default_factory=dict)

    def bases(self, population: str, years: Sequence[int]) -> tuple[dict[str, ExpectedRates], str]:
        """By generator, or under ANY_GENERATOR if none matters; and the first of them in words."""
        own, data = self.own_bases.get(population), self.past.populations[population]
        if own and own.scale:
            found = {ANY_GENERATOR: table_basis(own.table, own.scale, own.year, years)}
        elif own:
            assert own.year is not None
            static, found = table_basis(own.table, Scale.flat(0), own.year, years), {}
            for name, trend in self._each_trend().items():
                forces = trend.forces(population, [own.year, *years])
                found[name] = static.times(forces[:, 1:] / forces[:, :1])
        elif years[-1] <= data.years[-1]:
            found = {ANY_GENERATOR: source_basis(data, years, None)}
        else:
            source_basis(data, years, None)  # a year that the source lacks is refused as such
            found = {
                name: source_basis(data, years, trend.forces(population, years))
                for name, trend in self._each_trend().items()
            }
        scale, generator = self.spec.populations[population].scale, next(iter(found))
        words = str(own) if own else "the source's own rates in each year"
        if generator != ANY_GENERATOR:
            words += f" ({generator})" if own else f", and after {data.years[-1]} {generator}'s"
        if scale != 1:
            words += f", times {scale:g}"
        return {name: basis.times(scale) for name, basis in found.items()}, words

    def _each_trend(self) -> dict[str, Trend]:
        from nhedge.pipeline.generators import fit_generator  # which imports this package

        fitted = {name: g for name, g in self.spec.generators.items() if not g.file}
        if not fitted:
            raise InputError(
                "the expected deaths need a generator's trend, and a scenario file has none. Add "
                "a fitted model, or give a table and its improvement."
            )
        for name, setting in fitted.items():
            if name not in self._trends:
                # Uncertain parameters are slow to fit, and leave the central projection as it is.
                plain = setting.model_copy(update={"parameter_uncertainty": None, "refits": None})
                generator = fit_generator(plain, self.past.history, self.spec.seed)
                self._trends[name] = Trend(plain, generator, self.past.history)
        return self._trends
