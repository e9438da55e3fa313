"""Pure numerics: arrays and frozen dataclasses in, the same out."""
