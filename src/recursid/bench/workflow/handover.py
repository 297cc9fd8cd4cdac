"""What `recursid run` leaves for the Snakefile, when Snakemake is forked from it."""

from typing import NamedTuple

from recursid.bench.settings.study import Study


class Handover(NamedTuple):
    studies: list[Study]
    computing: str  # The sockets of the workers
    logging: str


given: Handover | None = None
