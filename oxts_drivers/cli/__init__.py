"""The `oxts` command, a module per verb."""
