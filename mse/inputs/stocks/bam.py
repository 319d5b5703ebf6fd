"""A stock from the output of the Beaufort Assessment Model (BAM)."""

import re
from dataclasses import replace

import numpy as np

from mse.arrays import FloatArray, ratio
from mse.errors import InputError
from mse.inputs.r_text import RObject
from mse.inputs.stocks.measure import is_proportional
from mse.population.measures import ssb, ssb_both_sexes
from mse.population.stock import AssessedRecruitment, AtAge, History, Reported, Stock, Units
from mse.units import CENTIMETRES, FISH, GRAMS, UNITS

_FECUNDITY_BY_YEAR = (
    "Its SSB uses each year's fecundity, and its SPR one vector for all years. To keep both, "
    "past numbers of spawners are counted as so many fish of that vector's fecundity."
)


class _Section:
    """A named R list or data frame. A name may be a pattern, since BAM's vary by stock."""

    def __init__(self, title: str, data: RObject) -> None:
        self.title, self.items = title, data.items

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

    def section(self, name: str, *, required: bool = True) -> "_Section":
        return _Section(name, self.item(name) if required else self.items.get(name, RObject([])))

    def vector(self, *patterns: str, size: int | None = None) -> FloatArray:
        values = self.item(*patterns).numbers
        if not np.isfinite(values).all() or (values < 0).any() or size not in (None, len(values)):
            wanted = "numbers" if size is None else f"{size} number(s)"
            raise InputError(
                f"{self.name_of(*patterns)} in {self.title} must hold {wanted}, none negative or "
                "missing. Check that the assessment converged and wrote the whole file."
            )
        return values

    def optional(self, *patterns: str, size: int) -> FloatArray | None:
        return self.vector(*patterns, size=size) if self.name_of(*patterns) else None

    def number(self, *patterns: str) -> float:
        return self.vector(*patterns, size=1).item()

    def figures(self, *patterns: str) -> FloatArray:
        """Values that nothing depends on, so they may be absent; BAM writes -99999 for NA."""
        values = self.item(*patterns).numbers if self.name_of(*patterns) else np.empty(0)
        return np.where(np.isfinite(values) & (values > -9999), values, np.nan)

    def figure(self, *patterns: str) -> float:
        return float(next(iter(self.figures(*patterns)), np.nan))

    def text(self, name: str, otherwise: str) -> str:
        return next(iter(self.items[name].text), otherwise) if name in self.items else otherwise

    def years_by_age(self, name: str, ages: int, years: int | None = None) -> FloatArray:
        """Shaped (year, age, 1). R stores a matrix column by column."""
        values, shape = self.vector(name), self.item(name).labels("dim")
        if not len(values) or len(values) % ages or shape[1:] not in ([], [str(ages)]):
            raise InputError(f"{name} does not have the {ages} ages of a.series. Check the file.")
        if years is not None and len(values) // ages - years not in (0, 1):
            raise InputError(f"{name} does not have the {years} years of Z.age. Check the file.")
        return np.ascontiguousarray(values.reshape(ages, -1).T[:, :, None])


def bam_stock(content: RObject) -> Stock:
    file = _Section("the file", content)
    series = file.section("a.series")
    ages = series.vector("age")
    if len(ages) < 2 or (np.diff(ages) != 1).any() or ages[0] % 1 or ages[0] > 100:
        raise InputError("the ages in a.series are not consecutive. Check the file.")
    at_age, units = _at_age(file, len(ages)), _units(file)
    batches = _batches_depend_on_age(file, at_age)
    if at_age.batch_fecundity is None and batches is not True and not _is_biomass(at_age):
        # With as many batches at every age, a female's output is in proportion to one batch.
        at_age = _with_batch_from_output(at_age)
        units = replace(units, batch=units.output)
    history = _history(file, at_age)
    return Stock(
        ages.astype(np.int64),
        at_age,
        history,
        units,
        _recruitment(file.section("parms")),
        reference_years="the assessment's own selectivity for benchmarks",
        reported=_reported(file, history, batches),
    )


def _is_biomass(at_age: AtAge) -> bool:
    assert at_age.reproductive_output is not None
    measures = (ssb(at_age), ssb_both_sexes(at_age))
    return any(is_proportional(at_age.reproductive_output, each) for each in measures)


def _with_batch_from_output(at_age: AtAge) -> AtAge:
    assert at_age.reproductive_output is not None
    spawners = at_age.proportion_female * at_age.maturity
    return at_age.changed(batch_fecundity=ratio(at_age.reproductive_output, spawners))


def _batches_depend_on_age(file: _Section, at_age: AtAge) -> bool | None:
    batches = file.section("a.series").figures(r"batch\.per\.yr", r".*batches.*", "nbatch.*")
    if len(batches) == len(at_age.weight):
        return len(set(batches[(batches > 0) & (at_age.maturity[:, 0] > 0)])) > 1
    one_number = file.section("parms").name_of(r".*batches.*", "nbatch")
    in_eggs = "egg" in file.section("info").text("units.ssb", "egg").lower()
    return False if one_number or not in_eggs or _is_biomass(at_age) else None


def _units(file: _Section) -> Units:
    info, parms, series = (file.section(name) for name in ("info", "parms", "a.series"))
    counted = [UNITS.get(word) for word in info.text("units.numbers", "").lower().split()]
    numbers = next((word for word in counted if word in FISH), "fish")
    biomass, grams = "t", GRAMS["t"]
    if not series.name_of("wgt.mt"):
        biomass = info.text("units.biomass", Units.biomass)
        tonnes = {"metric tons": 1.0, "mt": 1.0, "1000s mt": 1e3, "1000 mt": 1e3}.get(biomass, 0)
        grams = tonnes * GRAMS["t"] / FISH[numbers]
    in_pounds = (series.name_of(r".*wgted\.L\..*") or "").endswith("klb")
    scale = parms.figure("fecpar.scale", "fec.scale")
    return Units(
        numbers=numbers,
        biomass=biomass,
        catch=info.text("units.landings", "1000 lb") if in_pounds else biomass,
        output=info.text("units.ssb", Units.output),
        batch=f"{scale:g} eggs" if scale > 0 else "the file's fecundity unit",
        grams_per_weight=grams or None,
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
    if series.name_of("wgt.mt") or not file.name_of("B.age"):
        weight = series.vector("wgt.mt.f" if series.name_of("wgt.mt.f") else "wgt.mt", size=ages)
    else:
        last = len(file.years_by_age("Z.age", ages)) - 1
        totals = (
            file.years_by_age(name, ages, last + 1)[last, :, 0] for name in ("B.age", "N.age")
        )
        weight = ratio(next(totals), next(totals))
        if (series.name_of(r".*wgted\.L\..*") or "").endswith("mt") and catch.any():
            # Such a file may state landed weights for a thousand or a million fish.
            scale = 1e3 ** np.round(np.log10(weight.sum() / catch.sum()) / 3)
            catch, landings = catch * scale, landings * scale
    length = series.optional(r"length\.f", "length", size=ages)
    centimetres = CENTIMETRES.get(file.section("info").text("units.length", "mm"))
    return AtAge.of(
        natural_mortality=series.vector("M", size=ages),
        selectivity=total,
        maturity=series.vector("mat.female", r"mat\.f.*", size=ages),
        male_maturity=series.optional("mat.male", r"mat\.male.*", size=ages),
        proportion_female=series.vector("prop.female", r"prop\.f.*", size=ages),
        weight=weight,
        catch_weight=catch,
        landings_weight=landings,
        spawn_time=file.section("parms").number("spawn.time"),
        reproductive_output=series.vector("reprod", "reprod.endyr", size=ages),
        batch_fecundity=series.optional(r"batch\.fecund.*", r"fecundity(\.scaled)?", size=ages),
        length=None if length is None or centimetres is None else length * centimetres,
        length_cv=series.optional(r"length\.cv\.f", r"length\.cv", size=ages),
    )


def _history(file: _Section, at_age: AtAge) -> History:
    ages, series = len(at_age.weight), file.section("a.series")
    total = file.years_by_age("Z.age", ages)
    years, first = len(total), file.section("parms").number("styr")
    numbers = file.years_by_age("N.age", ages, years)
    biology = [at_age] * years
    if file.name_of("M.age"):
        by_year = file.years_by_age("M.age", ages, years)[:years]
        if (by_year != at_age.natural_mortality).any():
            biology = [at_age.changed(natural_mortality=each) for each in by_year]
    if file.name_of("reprod") and not file.name_of("SSB.age.pred"):
        biology = _with_output_by_year(file, biology)
    if file.name_of("SSB.age.pred") and at_age.reproductive_output is not None:
        each = np.exp(-total * at_age.spawn_time) * at_age.reproductive_output
        output = file.years_by_age("SSB.age.pred", ages, years)[:years]
        numbers[:years] = np.where(each > 0, ratio(output, each), numbers[:years])
    natural = np.array([each.natural_mortality for each in biology])
    if (total < natural * 0.999).any() or first > 9999:
        raise InputError("Z.age is below M, or styr is not a year. Check the file.")
    initial = series.optional("Z.initial", size=ages)
    return History(
        years=int(first) + np.arange(years),
        fishing_mortality=np.maximum(total - natural, 0),
        at_age=tuple(biology),
        numbers=numbers,
        initial_fishing_mortality=(
            None if initial is None else np.maximum(initial[:, None] - natural[0], 0)
        ),
    )


def _with_output_by_year(file: _Section, biology: list[AtAge]) -> list[AtAge]:
    """Where the age at which fish change sex has moved, `a.series` has only the last year's."""
    ages, years = len(biology[0].weight), len(biology)
    by_year = {
        field: file.years_by_age(name, ages, years)
        for field, name in (
            ("reproductive_output", "reprod"),
            ("proportion_female", "prop.female.age"),
        )
        if file.name_of(name)
    }
    if all((values == values[0]).all() for values in by_year.values()):
        return biology
    return [
        each.changed(**{field: values[year] for field, values in by_year.items()})
        for year, each in enumerate(biology)
    ]


def _recruitment(parms: _Section) -> AssessedRecruitment | None:
    """BAM's curve gives median recruits. Ours gives the mean, so its bias correction goes in."""
    if not (parms.name_of("R.virgin.bc") and parms.name_of("R.sigma.par")):
        return None
    model, estimates = "mean", {"unfished_recruits": parms.number("R.virgin.bc")}
    if parms.name_of("BH.steep"):
        # A Beverton-Holt curve times a constant is another, with that times the slope at zero.
        steepness = parms.number("BH.steep")
        scaled = steepness * parms.number("BH.biascorr")
        model, estimates["steepness"] = (
            "beverton_holt",
            ratio(scaled, scaled + 1 - steepness).item(),
        )
    elif parms.name_of(r"Ricker\..*"):
        return None
    autocorrelation = float(np.nan_to_num(parms.figure("R.autocorr")))
    # BAM's sigma is that of each year's innovation.
    sigma = parms.number("R.sigma.par") / np.sqrt(1 - np.square(autocorrelation))
    return AssessedRecruitment(model, estimates, float(sigma), autocorrelation)


def _reported(file: _Section, history: History, batches: bool | None) -> Reported:
    info, parms = file.section("info"), file.section("parms")
    series, points = (file.section(name, required=False) for name in ("t.series", "spr.brps"))
    by_year = {}
    for name in ("SSB", "SPR.static"):
        values = dict(zip(series.figures("year"), series.figures(name), strict=False))
        by_year[name] = np.array([values.get(year, np.nan) for year in history.years])
    stated = {
        "F30": np.fmax(points.figure("F30"), parms.figure("F30")),
        "F40": np.fmax(points.figure("F40"), parms.figure("F40")),
        "Fmsy": parms.figure("Fmsy"),
        "MSY": parms.figure(r"msy\.klb", r"msy\.mt"),
        "SSBmsy": parms.figure("SSBmsy"),
    }
    grids = [
        file.section(section, required=False).figures(name)
        for section, name in (("eq.series", "F.eq"), ("pr.series", "F.spr"))
    ]
    grids = [grid for grid in grids if len(grid) > 1 and np.isfinite(grid).all()]
    return Reported(
        program="Beaufort Assessment Model",
        title=info.text("species", ""),
        ssb=by_year["SSB"],
        spr=by_year["SPR.static"],
        reference_points={name: float(value) for name, value in stated.items() if value > 0},
        f_grid=(max(g[1] - g[0] for g in grids), min(g[-1] for g in grids)) if grids else None,
        batches_depend_on_age=batches,
        status=_status(parms, points),
        remarks=(_FECUNDITY_BY_YEAR,) if file.name_of("SSB.age.pred") else (),
    )


def _status(parms: _Section, points: _Section) -> dict[str, float | str]:
    """The SPR target and limit, by which of its benchmarks the file's MSST is a share of."""
    limit, at_msy, proxy = parms.figure("msst"), parms.figure("SSBmsy"), parms.figure("Fproxy")
    percents = range(20, 61, 5)
    stated = [each for each in percents if limit == parms.figure(f"msst.F{each}")]
    proxies = [each for each in percents if proxy == points.figure(f"F{each}")]
    status: dict[str, float | str] = {"limit_basis": "msy"}
    if stated:
        status, at_msy = {"spr_target": stated[0] / 100}, parms.figure(f"SSB.F{stated[0]}")
    elif len(proxies) == 1:  # several are equal where the search reached the end of its grid
        status = {"spr_target": proxies[0] / 100}
        limit, at_msy = parms.figure("msst.Fproxy"), parms.figure("SSB.Fproxy")
    if not 0 < limit <= at_msy:
        return {key: value for key, value in status.items() if key == "spr_target"}
    return {"limit_basis": "spr_target", **status, "limit_fraction": round(limit / at_msy, 3)}
