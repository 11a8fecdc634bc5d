"""A Navtech radar's bytes to messages."""
