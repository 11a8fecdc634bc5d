"""The short way through a captured TCP segment gives what dpkt's dissection does."""

from oxts_drivers.containers import ReadLog, traffic
from oxts_drivers.containers.capture import Frame
from support.capture_bytes import tcp

RAW_IP = 101


def test_whatever_one_header_byte_or_the_length_is(monkeypatch):
    def read():
        runs = ([tcp(1, b"ab"), each, tcp(13, b"yz")] for each in packets)
        frames = ([Frame(1, RAW_IP, packet) for packet in run] for run in runs)
        return [list(traffic.payloads(each, ReadLog())) for each in frames]

    whole = tcp(3, b"0123456789")
    packets = [(whole + b"padding")[:size] for size in range(len(whole) + 7)]
    packets += [whole[:at] + bytes([n]) + whole[at + 1 :] for at in range(40) for n in range(256)]
    quickly = read()
    monkeypatch.setattr(traffic, "_plain_segment", lambda *_: None)
    assert quickly == read()
    assert [chunk.data for chunk in quickly[len(whole) + 6]] == [b"ab", b"0123456789", b"yz"]
