"""The analyses, one per command."""
