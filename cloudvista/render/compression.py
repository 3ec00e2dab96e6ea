"""Compressing a frame stream so that each frame can be decoded as soon as it has arrived."""

import zlib
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import zstandard

Encoding = Literal["zstd", "gzip", "identity"]


def compress(frames: Iterable[list[bytes]], encoding: Encoding) -> Iterator[bytes]:
    """One chunk per frame, and a last one that closes the stream."""
    packer: Any
    if encoding == "zstd":
        # Counts are noise with few repeats, so long matches and the entropy coder do the work. A
        # small window loses nothing, and every open stream holds one.
        tuning = zstandard.ZstdCompressionParameters.from_level(1, min_match=7, window_log=17)
        packer = zstandard.ZstdCompressor(compression_params=tuning).compressobj()
        flush = zstandard.COMPRESSOBJ_FLUSH_BLOCK
    elif encoding == "gzip":
        packer, flush = zlib.compressobj(wbits=31, strategy=zlib.Z_RLE), zlib.Z_SYNC_FLUSH
    else:
        yield from map(b"".join, frames)
        return

    def chunk(parts: list[bytes]) -> bytes:
        return b"".join(packer.compress(part) + packer.flush(flush) for part in parts)

    yield from map(chunk, frames)
    yield packer.flush()
