"""Recordings as chunks: raw bytes, pcap or pcapng, recognised by content."""

from oxts_drivers.links.recordings.files import RecordingError, read_recording

__all__ = ["RecordingError", "read_recording"]
