"""The RT-Range's messages."""
