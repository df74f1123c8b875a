"""The `swopt` command."""
