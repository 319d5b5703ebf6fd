"""A management procedure: a rule, and how it is informed and carried out."""

from dataclasses import dataclass
from typing import Literal

from mse.management.rules import Quantity, Rule
from mse.uncertainty.autocorrelation import LognormalError

CatchBasis = Literal["removals", "landings"]
_NO_ERROR = LognormalError()


@dataclass(frozen=True, kw_only=True)
class ManagementProcedure:
    name: str
    rule: Rule
    measure: str = "ssb"
    control: Quantity = "fishing_mortality"
    """What is fixed between assessments, and what implementation error acts on."""
    catch_basis: CatchBasis = "removals"
    interval: int = 1
    data_lag: int = 0
    assessment_error: LognormalError = _NO_ERROR
    implementation_error: LognormalError = _NO_ERROR
