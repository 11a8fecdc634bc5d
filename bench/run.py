"""Measures speed: ./dev bench"""

import statistics
import time
from collections.abc import Callable

from oxts_drivers.protocols import ncom
from oxts_drivers.sim.ins import InsSimulator


def packets_per_second(work: Callable[[], int]) -> float:
    rates = []
    for _ in range(7):
        began = time.perf_counter()
        count = work()
        rates.append(count / (time.perf_counter() - began))
    return statistics.median(rates)


def main() -> None:
    unit = InsSimulator()
    start_ns = 1_800_000_000 * 10**9
    packets = [packet for n in range(5000) for packet in unit.packets(start_ns + n * 10**7)]
    stream = b"".join(packets)

    def as_datagrams() -> int:
        decoder = ncom.Decoder()
        return sum(len(decoder.feed_datagram(packet)) for packet in packets)

    def as_stream() -> int:
        decoder = ncom.Decoder()
        return sum(len(decoder.feed(stream[n : n + 4096])) for n in range(0, len(stream), 4096))

    for name, work in (("datagrams", as_datagrams), ("byte stream", as_stream)):
        print(f"NCOM decode with status, {name:12} {packets_per_second(work):9,.0f} packets/s")


if __name__ == "__main__":
    main()
