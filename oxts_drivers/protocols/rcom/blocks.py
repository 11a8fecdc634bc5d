"""Polygon and sensor point packets: each holds a run of blocks from a longer list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar, cast

from oxts_drivers.protocols.rcom.enums import PacketType
from oxts_drivers.protocols.rcom.setup_table import SensorPoint, Vertex
from oxts_drivers.protocols.table import Field, fields_of
from oxts_drivers.protocols.table.reader import Reader, compile_reader
from oxts_drivers.protocols.table.writer import write_fields

B = TypeVar("B", bound=tuple[Any, ...])

ENCODING_AT, BLOCKS_AT = 9, 10
_HIGH_RESOLUTION, _THREE_DIMENSIONS = 0x80, 0x40
_ONLY_IN_3D = ("z", "pitch", "roll")
_BEYOND_ANY_BLOCK = 255  # a row there reads as missing


class Piece(NamedTuple):
    owner: int  # 0 is the hunter
    total: int
    first: int
    blocks: tuple[Any, ...]


class _BlockLayout:
    def __init__(self, cls: type, encoding: int) -> None:
        self._cls = cls
        self.size = 0
        self.fields: dict[str, Field] = {}
        for name, declared in fields_of(cls).items():
            field = _widened(declared) if encoding & _HIGH_RESOLUTION else declared
            sent = encoding & _THREE_DIMENSIONS or name not in _ONLY_IN_3D
            self.fields[name] = replace(field, offset=self.size if sent else _BEYOND_ANY_BLOCK)
            self.size += field.wire.size if sent else 0

    @cached_property
    def _read(self) -> Reader:
        return compile_reader(list(self.fields.values()), self.size, self._cls)

    def decode(self, data: bytes) -> Any:
        # The manual marks an invalid vertex with all ones, which in one coordinate is just -1 mm.
        return self._read(data) if data.strip(b"\xff") else self._cls()

    def encode(self, block: tuple[Any, ...]) -> bytes:
        data = bytearray(self.size)
        write_fields(data, zip(self.fields, self.fields.values(), block, strict=True))
        if not data.strip(b"\xff"):
            raise ValueError(f"{block} would be sent as the invalid marker")
        return bytes(data)


def _widened(field: Field) -> Field:
    """Three bytes, in steps of 0.0001 m or 0.0001 degrees."""
    if field.kind is not float:
        return field
    finer = 100 if field.doc.startswith("rad") else 10
    return replace(field, wire=replace(field.wire, size=3), scale=field.scale / finer)


class BlockPackets(Generic[B]):
    def __init__(self, packet_type: PacketType, cls: type[B], most: int) -> None:
        self.packet_type = packet_type
        self.most = most  # blocks in one packet
        self._layouts = [_BlockLayout(cls, bits << 6) for bits in range(4)]

    def packet_size(self, encoding: int) -> int:
        return BLOCKS_AT + self._layouts[encoding >> 6].size * (encoding % self.most + 1) + 1

    def decode(self, packet: bytes) -> Piece | None:
        """None if the packet contradicts itself."""
        if len(packet) <= BLOCKS_AT:
            return None
        owner, total, first, encoding = packet[6:BLOCKS_AT]
        if not total:
            return Piece(owner, 0, 0, ())
        layout, size = self._layouts[encoding >> 6], self.packet_size(encoding)
        starts = range(BLOCKS_AT, size - 1, layout.size)
        if len(packet) < size or first + len(starts) > total:
            return None
        blocks = tuple(layout.decode(packet[at : at + layout.size]) for at in starts)
        return Piece(owner, total, first, blocks)

    def bodies(
        self, owner: int, blocks: Sequence[B], three_d: bool, high_resolution: bool, most: int
    ) -> list[bytes]:
        """What goes between the header and the checksum of each packet."""
        if not 1 <= most <= self.most:
            raise ValueError(f"a packet holds 1 to {self.most} blocks, not {most}")
        if len(blocks) > 255:
            raise ValueError(f"a list holds at most 255 blocks, not {len(blocks)}")
        encoding = _HIGH_RESOLUTION * high_resolution | _THREE_DIMENSIONS * three_d
        layout = self._layouts[encoding >> 6]
        # The format cannot count zero blocks, so an empty list carries an invalid one.
        encoded = [layout.encode(block) for block in blocks] or [b"\xff" * layout.size]
        runs = ((first, encoded[first : first + most]) for first in range(0, len(encoded), most))
        return [
            bytes([0xFF, 0xFF, owner, len(blocks), first, encoding | len(run) - 1]) + b"".join(run)
            for first, run in runs
        ]


POLYGONS = BlockPackets(PacketType.POLYGON, Vertex, 64)
SENSOR_POINTS = BlockPackets(PacketType.SENSOR_POINTS, SensorPoint, 16)


class Assembler(Generic[B]):
    """Puts each owner's list together from pieces in any order.

    Pieces carry no version. One that contradicts what is held shows a change, and then all that
    came before it is in doubt and must come again: half of an old list never joins a new one.
    """

    def __init__(self) -> None:
        self.whole: dict[int, tuple[B, ...]] = {}
        self._held: dict[int, list[B | None]] = {}

    def add(self, piece: Piece) -> bool:
        """Returns whether the owner's whole list is new or has changed."""
        held = self._held.get(piece.owner, [])
        place = slice(piece.first, piece.first + len(piece.blocks))
        # Tuples compare by identity first, and every invalid value is the one `math.nan`.
        if len(held) != piece.total or any(
            old not in (None, new) for old, new in zip(held[place], piece.blocks, strict=True)
        ):
            held = self._held[piece.owner] = [None] * piece.total
        held[place] = piece.blocks
        if None in held or tuple(held) == self.whole.get(piece.owner):
            return False
        self.whole[piece.owner] = cast(tuple[B, ...], tuple(held))
        return True
