"""What a datashader user would write in place of `cloudvista frames`.

    python datashader_script.py TABLE.parquet OUT.npy ROWS_IN_A_BLOCK

It reads the table once into memory, finds the bounds, counts 100 frames of a random walk on one
thread per core, and saves them uncompressed. It imports nothing of CloudVista.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import datashader
import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

FRAMES, RESOLUTION = 100, 512
THREADS = os.cpu_count() or 1

Floats = NDArray[np.float32]


def read_blocks(path: str, rows: int, pool: ThreadPoolExecutor) -> list[Floats]:
    """Blocks of shape (columns, rows), from the float columns or else from one list column."""
    file = pq.ParquetFile(path, memory_map=True)
    flat = [field.name for field in file.schema_arrow if pa.types.is_floating(field.type)]

    def read(groups: NDArray[np.intp]) -> list[Floats]:
        own = pq.ParquetFile(path, memory_map=True)
        size = rows if flat else min(rows, 2**12)
        batches = own.iter_batches(size, groups.tolist(), flat or None, use_threads=False)
        if flat:
            return [np.stack([column.to_numpy() for column in batch.columns]) for batch in batches]
        return [batch[0].flatten().to_numpy().reshape(len(batch), -1).T for batch in batches]

    shares = np.array_split(np.arange(file.num_row_groups), min(THREADS, file.num_row_groups))
    return [block for blocks in pool.map(read, shares) for block in blocks]


def tour_weights(lower: Floats, upper: Floats) -> Floats:
    """Shape (2 × frames, columns), with the normalization's scale folded in."""
    random, columns = np.random.default_rng(0), len(lower)
    steps = random.choice([-0.03, 0.03], (FRAMES, columns)).cumsum(axis=0)
    alpha = np.clip(random.uniform(-1, 1, columns) + steps, -1, 1) * 2 / (upper - lower)
    theta = 2 * np.pi * np.arange(columns) / columns
    axes = alpha[:, None] * np.array([np.cos(theta), np.sin(theta)])
    return axes.reshape(-1, columns).astype(np.float32)


def main(path: str, out: str, rows: int) -> None:
    with ThreadPoolExecutor(THREADS) as pool:
        blocks = read_blocks(path, rows, pool)
        ends = np.array(list(pool.map(lambda block: (block.min(1), block.max(1)), blocks)))
        weights = tour_weights(ends[:, 0].min(0), ends[:, 1].max(0))
        first = (weights @ blocks[0][:, :50_000]).reshape(FRAMES, 2, -1)
        canvases = [
            datashader.Canvas(RESOLUTION, RESOLUTION, (x.min(), x.max()), (y.min(), y.max()))
            for x, y in first
        ]
        frames = np.zeros((FRAMES, RESOLUTION, RESOLUTION), np.uint32)

        def count(frame: int, points: Floats) -> None:
            table = pandas.DataFrame({"x": points[0], "y": points[1]}, copy=False)
            frames[frame] += canvases[frame].points(table, "x", "y").data

        count(0, first[0])  # compiled once, not by each thread
        frames[0] = 0
        together = min(len(blocks), max(1, rows // blocks[0].shape[1]))
        room = np.empty((2 * FRAMES, together * blocks[0].shape[1]), np.float32)
        for start in range(0, len(blocks), together):
            filled = 0
            for block in blocks[start : start + together]:
                np.matmul(weights, block, out=room[:, filled : filled + block.shape[1]])
                filled += block.shape[1]
            list(pool.map(count, range(FRAMES), room[:, :filled].reshape(FRAMES, 2, -1)))
    np.save(out, frames)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
