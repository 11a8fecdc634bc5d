"""RCP8 packets, written without the product's encoder."""

RCV01 = bytes.fromhex("80 7F7F 0010 10 04 FF")
RCV02 = bytes.fromhex("80 0020 257F 2204 0000 10 04 08 7F 6807 FF")
RCV05 = RCV02[:-1] + bytes(range(1, 9)) + b"\xff"
RCV03 = bytes.fromhex(
    "80 00 0030 0010 0010 0008"  # Earth 135 and 45 degrees, deck 45 and 22.5
    "257F 0004 0020"  # pitch -2, roll 11.25, heading 90
    "2204 0000 0000 2204 5E7B"  # rates: azimuth 12, elevation 0, pitch 0, roll 12, heading -12
    "10 04 08 7F 6807"
    "000010 000060 7D7F 0002 007F 0200 FF"  # 45 N, 90 W, -3 m; 256, -128 and 2 cm/s
)
TIME = bytes.fromhex("B0 680F 02 1D 0C 22 38 4E 00 FF")  # 2024-02-29 12:34:56.78


def rcv02(azimuth=90.0, elevation=10.0, milliseconds=0, flags=(0x10, 0x04, 0x08)):
    """At rest; angles in degrees."""

    def pair(count):
        return count % 128, count // 128 % 128

    angles = [byte for angle in (azimuth, elevation) for byte in pair(round(angle * 16384 / 360))]
    return bytes([0x80, *angles, 0, 0, 0, 0, *flags, 127, *pair(milliseconds), 0xFF])


def is_stop(command):
    """Both axes scan at zero speed, with the transmitter off."""
    return command[5] & 3 == 3 and command[6] & 0x0D == 0x08 and not any(command[9:-1])


def radiates(command):
    return bool(command[6] & 0x04)


def resets(command):
    return bool(command[6] & 0x40)
