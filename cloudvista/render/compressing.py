"""Compressing a frame stream so that each frame can be decoded as soon as it has arrived."""

import zlib
from collections.abc import Iterable, Iterator
from typing import Literal

import zstandard

Encoding = Literal["zstd", "gzip", "identity"]


def compress(frames: Iterable[list[bytes]], encoding: Encoding) -> Iterator[bytes]:
    """One chunk per frame, and a last one that closes the stream."""
    if encoding == "zstd":
        # Counts are noise with few repeats, so long matches and the entropy coder do the work.
        tuning = zstandard.ZstdCompressionParameters.from_level(1, min_match=7)
        zstd = zstandard.ZstdCompressor(compression_params=tuning).compressobj()
        for parts in frames:
            yield b"".join(
                zstd.compress(part) + zstd.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
                for part in parts
            )
        yield zstd.flush()
    elif encoding == "gzip":
        gzip = zlib.compressobj(wbits=31, strategy=zlib.Z_RLE)
        for parts in frames:
            yield b"".join(gzip.compress(part) + gzip.flush(zlib.Z_SYNC_FLUSH) for part in parts)
        yield gzip.flush()
    else:
        yield from map(b"".join, frames)
