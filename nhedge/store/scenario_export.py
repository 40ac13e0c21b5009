"""Every simulated rate, written as a scenario file."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from nhedge.simulate.scenarios import BlockRates, Scenarios
from nhedge.store import formats
from nhedge.streams import BLOCK


def export(
    scenarios: Scenarios,
    names: Sequence[str],
    limiting_age: int,
    path: Path,
    progress: Callable[[int], None],
) -> None:
    """Write the rates as the books see them, a year of a block at a time."""
    fields = {"population": pa.string(), "path": pa.int32(), "year": pa.int32(), "age": pa.int32()}
    schema = pa.schema(
        fields | {"rate": pa.float64()}, metadata={"nhedge_format": str(formats.SCENARIOS)}
    )
    if path.suffix == ".csv":
        writer = pyarrow.csv.CSVWriter(path, schema)
    else:
        writer = pyarrow.parquet.ParquetWriter(path, schema, use_dictionary=list(fields))
    years = limiting_age - min(lives.fitted_ages.first_age for lives in scenarios.populations)
    with writer:
        for number in scenarios.blocks:
            block, size = BlockRates(scenarios, number), scenarios.size(number)
            for year in range(scenarios.first_year, scenarios.first_year + years):
                block.advance()
                for population, lives in enumerate(scenarios.populations):
                    ages = range(lives.fitted_ages.first_age, limiting_age)
                    columns = [
                        pa.repeat(names[population], size * len(ages)),
                        np.repeat(number * BLOCK + np.arange(size) + 1, len(ages)),
                        np.full(size * len(ages), year),
                        np.tile(ages, size),
                        block.rates(population, ages).T.ravel(),
                    ]
                    writer.write_table(pa.table(columns, schema=schema))
            progress(size)
