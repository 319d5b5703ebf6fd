"""A stock from the output of the Beaufort Assessment Model (BAM)."""

import re
from pathlib import Path

import numpy as np

from mse.arrays import FloatArray, ratio
from mse.errors import InputError, located
from mse.inputs.r_text import RObject, parse_r
from mse.inputs.schema.stock import StockSettings
from mse.inputs.text import read_bytes
from mse.population.stock import AssessedRecruitment, AtAge, History, Stock, Units
from mse.units import CENTIMETRES, GRAMS


def recognises(path: Path, head: bytes) -> bool:
    return b"structure(" in head or b"list(" in head


def read(path: Path, settings: StockSettings) -> Stock:
    # The data are ASCII; Latin-1 lets a title in any code page through.
    text = read_bytes(path).removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    with located(path):
        return _stock(_Section("the file", parse_r(text)))


class _Section:
    """A named R list or data frame. A name may be a pattern, since BAM's vary by stock."""

    def __init__(self, title: str, data: RObject) -> None:
        self.title = title
        self.items: dict[str, RObject] = {}
        for name, item in zip(data.names, data.values, strict=False):
            self.items.setdefault(name, item if isinstance(item, RObject) else RObject([item]))

    def name_of(self, *patterns: str) -> str | None:
        matches = (name for each in patterns for name in self.items if re.fullmatch(each, name))
        return next(matches, None)

    def item(self, *patterns: str) -> RObject:
        name = self.name_of(*patterns)
        if name is None:
            raise InputError(
                f"{self.title} has no {patterns[0]}, which BAM writes. If another program wrote "
                "this file, give its results as at-age tables instead."
            )
        return self.items[name]

    def section(self, name: str) -> "_Section":
        return _Section(name, self.item(name))

    def vector(self, *patterns: str, size: int | None = None) -> FloatArray:
        try:
            values = np.array(self.item(*patterns).values, dtype=float).ravel()
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            values = np.array([np.nan])
        if not np.isfinite(values).all() or (values < 0).any() or size not in (None, len(values)):
            wanted = "numbers" if size is None else f"{size} number(s)"
            raise InputError(
                f"{patterns[0]} in {self.title} must hold {wanted}, none negative or missing. "
                "Check that the assessment converged and wrote the whole file."
            )
        return values

    def optional(self, *patterns: str, size: int) -> FloatArray | None:
        return self.vector(*patterns, size=size) if self.name_of(*patterns) else None

    def number(self, *patterns: str) -> float:
        return self.vector(*patterns, size=1).item()

    def text(self, name: str, otherwise: str) -> str:
        return str(self.items[name].values[0]) if name in self.items else otherwise

    def years_by_age(self, name: str, ages: int) -> FloatArray:
        """Shaped (year, age, 1). R stores a matrix column by column."""
        values = self.vector(name)
        if not len(values) or len(values) % ages:
            raise InputError(f"{name} does not have the {ages} ages of a.series. Check the file.")
        return np.ascontiguousarray(values.reshape(ages, -1).T[:, :, None])


def _stock(file: _Section) -> Stock:
    info, parms, series = (file.section(name) for name in ("info", "parms", "a.series"))
    ages = series.vector("age").astype(np.int64)
    if len(ages) < 2 or (np.diff(ages) != 1).any():
        raise InputError("the ages in a.series are not consecutive. Check the file.")
    at_age = _at_age(file, len(ages))
    landings = series.name_of(r".*wgted\.L\..*") or ""
    batch_scale = parms.name_of("fecpar.scale", "fec.scale")
    units = Units(
        numbers="fish",
        biomass="t",
        catch=info.text("units.landings", "1000 lb") if landings.endswith("klb") else "t",
        output=info.text("units.ssb", Units.output),
        batch=f"{parms.number(batch_scale):g} eggs" if batch_scale else "the file's fecundity unit",
        grams_per_weight=GRAMS["t"],
    )
    return Stock(
        ages,
        at_age,
        _history(file, at_age),
        units,
        _recruitment(parms),
        reference_years="the assessment's own selectivity for benchmarks",
    )


def _at_age(file: _Section, ages: int) -> AtAge:
    series, selectivities = file.section("a.series"), file.section("sel.age")
    total = selectivities.vector("sel.v.wgted.tot", size=ages)
    landed = selectivities.vector("sel.v.wgted.L", size=ages)
    landed_weight = series.vector(r".*wgted\.L\..*", size=ages)
    discard_weight = series.optional(r".*wgted\.D\..*", size=ages)
    landings = catch = ratio(landed, total, 1.0) * landed_weight
    if selectivities.name_of("sel.v.wgted.D"):
        discarded = ratio(selectivities.vector("sel.v.wgted.D", size=ages), total)
        catch = landings + discarded * (landed_weight if discard_weight is None else discard_weight)
    length = series.optional("length", size=ages)
    centimetres = CENTIMETRES.get(file.section("info").text("units.length", "mm"))
    return AtAge.of(
        natural_mortality=series.vector("M", size=ages),
        selectivity=total,
        maturity=series.vector("mat.female", r"mat\.fem.*", size=ages),
        male_maturity=series.optional("mat.male", r"mat\.male.*", size=ages),
        proportion_female=series.vector("prop.female", r"prop\.fem.*", size=ages),
        weight=series.vector("wgt.mt", size=ages),
        catch_weight=catch,
        landings_weight=landings,
        spawn_time=file.section("parms").number("spawn.time"),
        reproductive_output=series.vector("reprod", "reprod.endyr", size=ages),
        batch_fecundity=series.optional(r"batch\.fecund.*", r"fecundity(\.scaled)?", size=ages),
        length=None if length is None or centimetres is None else length * centimetres,
        length_cv=series.optional("length.cv", size=ages),
    )


def _history(file: _Section, at_age: AtAge) -> History:
    ages, natural = len(at_age.weight), at_age.natural_mortality
    total, numbers = file.years_by_age("Z.age", ages), file.years_by_age("N.age", ages)
    if len(numbers) - len(total) not in (0, 1):
        raise InputError(f"N.age has {len(numbers)} years and Z.age {len(total)}. Check the file.")
    initial = file.section("a.series").optional("Z.initial", size=ages)
    return History(
        years=int(file.section("parms").number("styr")) + np.arange(len(total)),
        fishing_mortality=np.maximum(total - natural, 0),
        at_age=(at_age,) * len(total),
        numbers=numbers,
        initial_fishing_mortality=(
            None if initial is None else np.maximum(initial[:, None] - natural, 0)
        ),
    )


def _recruitment(parms: _Section) -> AssessedRecruitment | None:
    """BAM's curve gives median recruits. Ours gives the mean, so its bias correction goes in."""
    if not (parms.name_of("R.virgin.bc") and parms.name_of("R.sigma.par")):
        return None
    model, estimates = "mean", {"unfished_recruits": parms.number("R.virgin.bc")}
    sigma = parms.number("R.sigma.par")
    if parms.name_of("BH.steep"):
        # A Beverton-Holt curve times a constant is another, with that times the slope at zero.
        steepness = parms.number("BH.steep")
        scaled = steepness * parms.number("BH.biascorr")
        model, estimates["steepness"] = "beverton_holt", scaled / (scaled + 1 - steepness)
    elif parms.name_of(r"Ricker\..*"):
        return None
    autocorrelation = parms.items.get("R.autocorr", RObject([0.0])).values[0]
    return AssessedRecruitment(model, estimates, sigma, float(autocorrelation))
