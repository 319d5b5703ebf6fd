"""A checked experiment as the model's own objects, and the running of one block of it."""

from dataclasses import dataclass

from mse.management.loop import project
from mse.management.procedure import ManagementProcedure
from mse.population.future import Future, Horizon
from mse.population.projection import Paths
from mse.population.world import OperatingModel
from mse.risk.history import tally_draws, tally_history
from mse.risk.performance import tally_outcome
from mse.risk.tally import Tally
from mse.uncertainty.autocorrelation import ErrorSeries
from mse.uncertainty.streams import STREAM_BLOCK, Streams


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything that a worker needs. It holds no file and can be pickled."""

    model: OperatingModel
    measures: tuple[str, ...]
    procedures: tuple[ManagementProcedure, ...]
    horizon: Horizon
    seed: int
    replicates: int
    keep_replicates: int

    @property
    def block_size(self) -> int:
        """Replicates in one unit of work. It never depends on their total or on the workers."""
        return STREAM_BLOCK

    @property
    def blocks(self) -> int:
        return -(-self.replicates // self.block_size)

    def span(self, block: int) -> range:
        """The replicates in a block; the last block may be short."""
        return range(block * self.block_size, min((block + 1) * self.block_size, self.replicates))

    def simulate(self, span: range) -> Tally:
        """Draw these replicates' worlds, replay their past, and project every procedure."""
        streams = Streams.between(self.seed, span.start, span.stop)
        tally = Tally(len(span), kept=len(range(span.start, min(span.stop, self.keep_replicates))))
        world = self.model.draw(streams)
        tally_draws(tally, world)
        tally_history(tally, world, self.measures)
        if self.procedures:
            future = Future(world, self.horizon, ErrorSeries(streams))
            paths = Paths(self.horizon.years, len(span))
            by_procedure = [tally.blank() for _ in self.procedures]
            for procedure, its_tally in zip(self.procedures, by_procedure, strict=True):
                tally_outcome(its_tally, future, project(procedure, future, paths))
            tally.include(by_procedure)
        return tally
