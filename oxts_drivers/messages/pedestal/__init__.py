"""The RCP8 pedestal's messages."""
