"""Compressing a frame stream so that each frame can be decoded as soon as it has arrived."""

import zlib
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import zstandard

Encoding = Literal["zstd", "gzip", "identity"]


def compress(frames: Iterable[list[bytes]], encoding: Encoding) -> Iterator[bytes]:
    """One chunk per frame, and a last one that closes the stream."""
    encoder: Any
    if encoding == "zstd":
        # Counts are noise with few repeats, so long matches and the entropy coder do the work. A
        # small window loses nothing, and every open stream holds one.
        settings = zstandard.ZstdCompressionParameters.from_level(1, min_match=7, window_log=17)
        encoder = zstandard.ZstdCompressor(compression_params=settings).compressobj()
        flush = zstandard.COMPRESSOBJ_FLUSH_BLOCK
    elif encoding == "gzip":
        encoder = zlib.compressobj(wbits=31, strategy=zlib.Z_RLE)
        flush = zlib.Z_SYNC_FLUSH
    else:
        yield from map(b"".join, frames)
        return

    def chunk(parts: list[bytes]) -> bytes:
        return b"".join(encoder.compress(part) + encoder.flush(flush) for part in parts)

    yield from map(chunk, frames)  # unlike a loop, this holds no frame while it waits
    yield encoder.flush()
