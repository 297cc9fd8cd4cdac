"""The model of a record: of all its rows, or of those since the plant last changed."""

from typing import NamedTuple

from recursid.data.record import Record
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.choose.changes import enough_follows, find_changes
from recursid.identification.choose.gains import GainSpread, gain_spread
from recursid.identification.choose.plant import best_plant
from recursid.identification.export.plant import Plant
from recursid.identification.screen.screening import Screened, screen


class Choice(NamedTuple):
    record: Record
    candidates: ModelSet
    plant: Plant  # The winner
    of_all_rows: Plant  # The same, unless the winner is of the rows since a change
    changes: list[int]
    gain_spreads: list[GainSpread | None]  # For each output, over all rows


def choose(candidates: ModelSet, screened: Screened) -> Choice:
    record = screened.record
    of_all_rows = best_plant(candidates, screened)
    spreads = [gain_spread(output) for output in of_all_rows.outputs]
    changes = find_changes(record, of_all_rows, spreads)

    plant = of_all_rows
    if changes and enough_follows(record, of_all_rows, changes[-1]):
        plant = best_plant(candidates, screen(record, first=changes[-1]))
    return Choice(record, candidates, plant, of_all_rows, changes, spreads)
