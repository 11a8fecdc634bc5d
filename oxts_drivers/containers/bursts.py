"""Gathers a TCP stream's bursts, since a chunk for each segment costs more than decoding them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from oxts_drivers.links.chunk import Bundle, Chunk

LONGEST_BURST_NS = 10_000_000
_SMALLEST, _MOST = 512, 256  # bytes in the first segment, and segments


def in_bursts(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Only neighbours are bundled, so the order stays."""
    first: Chunk | None = None
    pieces: list[bytes] = []
    arrivals: list[int] = []
    for chunk in chunks:
        data, arrival_ns, sender, datagram, broken, port = chunk[:6]
        if first:
            if (
                port == first.port
                and sender == first.sender
                and arrival_ns
                and not (datagram or broken)
                and 0 <= arrival_ns - arrivals[0] < LONGEST_BURST_NS
                and len(pieces) < _MOST
            ):
                pieces.append(data)
                arrivals.append(arrival_ns)
                continue
            yield _bundled(first, pieces, arrivals)
            first = None
        if datagram or port is None or not arrival_ns or len(data) < _SMALLEST:
            yield chunk
        else:
            first, pieces, arrivals = chunk, [data], [arrival_ns]
    if first:
        yield _bundled(first, pieces, arrivals)


def _bundled(first: Chunk, pieces: list[bytes], arrivals: list[int]) -> Chunk:
    if len(pieces) == 1:
        return first
    bundle = Bundle(pieces, arrivals)
    return first._replace(data=b"".join(pieces), arrival_ns=arrivals[-1], bundle=bundle)
