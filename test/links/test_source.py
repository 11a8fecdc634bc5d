from pathlib import Path

import pytest

from oxts_drivers.links import source as s


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("udp://0.0.0.0:3001", s.UdpSource("0.0.0.0", 3001)),
        ("UDP://:3001/", s.UdpSource("0.0.0.0", 3001)),
        ("udp://localhost", s.UdpSource("127.0.0.1", 3000)),
        ("udp://239.1.1.1:5?interface=127.0.0.1", s.UdpSource("239.1.1.1", 5, "127.0.0.1")),
        ("tcp://radar:6317", s.TcpSource("radar", 6317)),
        ("serial:///dev/ttyUSB0?baud=9600", s.SerialSource("/dev/ttyUSB0", 9600)),
        ("/dev/ttyS0", s.SerialSource("/dev/ttyS0", 115200)),
        ("my drive.ncom", s.FileSource(Path("my drive.ncom"))),
        (" topic ", s.TopicSource()),
    ],
)
def test_good(text, expected):
    assert s.parse_source(text, 3000) == expected


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "must be one of"),
        ("http://x", "must be one of"),
        ("udp://0.0.0.0:99999", "port"),
        ("udp://0.0.0.0:0", "port"),
        ("udp://0.0.0.0:abc", "port"),
        ("udp://1.2.3:5", "IPv4"),
        ("tcp://:5", "needs a host"),
        ("tcp://a..b:5", "label"),
        ("serial://dev/ttyS0", "three slashes"),
        ("serial:///dev/ttyS0?baud=fast", "baud rate"),
        ("serial:///dev/ttyS0?buad=9600", "unknown option 'buad'"),
    ],
)
def test_bad(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        s.parse_source(text, 3000)
