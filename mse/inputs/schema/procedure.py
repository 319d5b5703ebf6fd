"""The `[[procedure]]` tables."""

from dataclasses import fields
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from mse.inputs.schema.base import (
    Amount,
    Autocorrelation,
    Fraction,
    LogSd,
    Number,
    Positive,
    Settings,
    Whole,
)
from mse.management import rules
from mse.management.procedure import CatchBasis, ManagementProcedure
from mse.population.measures import Measure
from mse.uncertainty.autocorrelation import LognormalError

Spr = Annotated[Number, Field(gt=0, le=1)]
Interval = Annotated[Whole, Field(ge=1)]
Lag = Annotated[Whole, Field(ge=0, le=50)]


class _RuleKind(NamedTuple):
    build: type
    needs_one_of: tuple[str, ...]
    leaves_out: tuple[str, ...] = ()

    @property
    def keys(self) -> list[str]:
        return [each.name for each in fields(self.build) if each.name not in self.leaves_out]


_RULES = {
    "constant_f": _RuleKind(rules.TargetF, ("f_target",), leaves_out=("spr",)),
    "constant_spr": _RuleKind(rules.TargetF, ("spr",), leaves_out=("f_target",)),
    "constant_catch": _RuleKind(rules.ConstantCatch, ("catch",)),
    "ices": _RuleKind(rules.Ices, ("f_target", "spr")),
    "forty_ten": _RuleKind(rules.FortyTen, ("f_target", "spr")),
}
_RULE_KEYS = {key for kind in _RULES.values() for key in kind.keys}


class ErrorSettings(Settings):
    """A lognormal AR(1) multiplier."""

    sd: LogSd | list[LogSd] = 0.0
    """The marginal standard deviation on the log scale."""
    autocorrelation: Autocorrelation | list[Autocorrelation] = 0.0
    """From one year to the next."""
    bias: Positive | list[Positive] = 1.0
    """A constant multiplier: 1.2 is 20% too high."""
    bias_correction: bool = True
    """Make the random part average 1; otherwise its median is 1."""


class Procedure(Settings):
    """A harvest rule and how it is applied. A list of numbers makes one procedure for each."""

    name: str = Field(min_length=1)
    """Shown in every output."""
    rule: Literal["constant_f", "constant_spr", "constant_catch", "ices", "forty_ten"]
    """The harvest control rule."""
    measure: Measure = "ssb"
    """What the manager takes spawning output to be."""
    f_target: Amount | list[Amount] | None = None
    """The F to fish at when the stock is in good shape."""
    spr: Spr | list[Spr] | None = None
    """In place of f_target: the F that gives this SPR on the measure."""
    catch: Amount | list[Amount] | None = None
    """For constant_catch, in the stock's unit of catch."""
    trigger: Amount | list[Amount] | None = None
    """For ices: the spawning output below which F is cut, in the unit of the measure."""
    trigger_fraction: Amount | list[Amount] | None = None
    """In place of trigger: a fraction of the output that the limit is a fraction of."""
    close_below_limit: bool | None = None
    """For ices: no fishing while the estimate is under the limit."""
    upper: Fraction | list[Fraction] | None = None
    """For forty_ten: the depletion below which F is cut (0.4)."""
    lower: Fraction | list[Fraction] | None = None
    """For forty_ten: the depletion at which fishing stops (0.1)."""
    control: rules.Quantity | None = None
    """Whether advice is an F or a catch limit. By default, what the rule gives."""
    catch_basis: CatchBasis = "removals"
    """Whether a catch limit counts dead discards as well as landings."""
    interval: Interval | list[Interval] = 1
    """Years between assessments."""
    data_lag: Lag | list[Lag] = 0
    """Years from the last data to the advice. At 0 the rule sees that same year's stock."""
    assessment_error: ErrorSettings = ErrorSettings()
    """Estimated over true numbers."""
    implementation_error: ErrorSettings = ErrorSettings()
    """Realised over advised F or catch."""

    @model_validator(mode="after")
    def _settings_suit_rule(self) -> Self:
        kind = _RULES[self.rule]
        for key in sorted(self.given & _RULE_KEYS - set(kind.keys)):
            raise ValueError(f"{self.rule} does not use {key}. It takes {', '.join(kind.keys)}.")
        self.refuse_together("f_target", "spr")
        self.refuse_together("trigger", "trigger_fraction")
        if kind.needs_one_of and not self.given & set(kind.needs_one_of):
            raise ValueError(f"{self.rule} needs {' or '.join(kind.needs_one_of)}. Add it.")
        if self.rule == "ices" and not self.given & {"trigger", "trigger_fraction"}:
            raise ValueError("ices needs trigger or trigger_fraction. Add one.")
        for key, value in self.flat.items():
            if value == []:
                raise ValueError(f"{key} is an empty list. Give at least one value.")
        for procedure in self.build():
            rule = procedure.rule
            if rule.advises == "catch" and procedure.control != "catch":
                raise ValueError(f'{self.rule} advises a catch, so control must be "catch".')
            if isinstance(rule, rules.FortyTen) and rule.lower >= rule.upper:
                raise ValueError(f"lower ({rule.lower:g}) must be below upper ({rule.upper:g}).")
        return self

    @property
    def flat(self) -> dict[str, Any]:
        """Every setting, those of inner tables under dotted keys such as assessment_error.sd."""
        flat = {}
        for key, value in self:
            if isinstance(value, Settings):
                flat.update({f"{key}.{inner}": each for inner, each in value})
            else:
                flat[key] = value
        return flat

    def build(self) -> list[ManagementProcedure]:
        """One procedure for each combination of listed values, the last key varying fastest."""
        flat = self.flat
        lists = {key: value for key, value in flat.items() if isinstance(value, list)}
        built = []
        for values in product(*lists.values()):
            chosen = dict(zip(lists, values, strict=True))
            label = ", ".join(f"{key}={value:.10g}" for key, value in chosen.items())
            name = f"{self.name} ({label})" if label else self.name
            built.append(self._one({**flat, **chosen, "name": name}))
        return built

    def _one(self, settings: dict[str, Any]) -> ManagementProcedure:
        kind = _RULES[self.rule]
        rule = kind.build(**{key: settings[key] for key in kind.keys if settings[key] is not None})
        return ManagementProcedure(
            name=settings["name"],
            rule=rule,
            measure=self.measure,
            control=self.control or rule.advises,
            catch_basis=self.catch_basis,
            interval=settings["interval"],
            data_lag=settings["data_lag"],
            assessment_error=_error(settings, "assessment_error"),
            implementation_error=_error(settings, "implementation_error"),
        )


def _error(settings: dict[str, Any], table: str) -> LognormalError:
    return LognormalError(**{key: settings[f"{table}.{key}"] for key in ErrorSettings.model_fields})
