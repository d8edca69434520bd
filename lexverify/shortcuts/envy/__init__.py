"""EF, EFk and EFX."""
