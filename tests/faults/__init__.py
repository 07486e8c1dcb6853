"""Seeded faults and harmless variants: edits to the implementation's source, applied in memory."""
