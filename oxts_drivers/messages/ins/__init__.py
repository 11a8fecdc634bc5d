"""The INS's messages."""
