"""What a run of blocks needs to know of the work, whether that is a grid or random draws."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

from gpushape.bodies import Bodies
from gpushape.costing.costs import Results
from gpushape.kernels.models import Model
from gpushape.store.blocks import Block
from gpushape.store.layout import Layout
from gpushape.store.writer import Writer

if TYPE_CHECKING:
    from gpushape.backends.base import Backend


class Keeper(Protocol):
    """Takes what is kept of each block, in order, and stores it."""

    def add(self, block: Block, results: Results, /) -> None:
        """Take the next block."""


class KeepCells:
    """Stores every cell."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer

    def add(self, block: Block, results: Results) -> None:
        """Take the next block."""
        self._writer.write(block.start, results)
        self._writer.advance(block.stop)


class Plan(ABC):
    """A frozen dataclass that pickles. A block's results depend on nothing else."""

    mission: Any  # the settings, as a noun
    origin: Bodies
    targets: Bodies

    @property
    @abstractmethod
    def model(self) -> Model:
        """What costs the candidates."""

    @property
    @abstractmethod
    def precision(self) -> str:
        """The name of the kernel's floating-point type."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The length of each axis of the candidates."""

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The file that will hold the results."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """The work in a sentence."""

    @abstractmethod
    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Blocks for `most` runs of the kernel, from candidate number `start` on."""

    @abstractmethod
    def batch(self, backend: "Backend", block: Block) -> Any:
        """A block's candidates, ready for `run`. It leaves a device alone: see `Backend.host`."""

    @abstractmethod
    def run(self, backend: "Backend", batch: Any) -> Results:
        """The model's results."""

    @abstractmethod
    def finish(self, results: Results) -> Results:
        """What `run` gave, as it is stored."""

    @property
    def size(self) -> int:
        """The number of candidates."""
        return math.prod(self.shape)

    def __getstate__(self) -> dict[str, Any]:
        """Its fields, and not what it has cached."""
        return {name: getattr(self, name) for name in ("mission", "origin", "targets")}

    def compute(self, backend: "Backend", block: Block) -> Results:
        """A block's results. The runner takes the same three steps, on three threads."""
        return self.finish(self.run(backend, self.batch(backend, block)))

    def warm_up(self, backend: "Backend") -> None:
        """Run the kernel on as little as possible."""
        self.compute(backend, next(self.blocks(1)))

    def kept(self, block: Block, results: Results) -> Results:
        """What the keeper needs of a block. It is cut down where it is computed."""
        return results

    def keeper(self, writer: Writer, compute: Callable[[Block], Results]) -> Keeper:
        """What stores the blocks. `compute` gives what is `kept` of one."""
        return KeepCells(writer)
