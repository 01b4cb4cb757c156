"""The parts that the models are made of."""

from . import help_texts  # noqa: F401
