"""The `hmp` command: its parser, and a module for each command."""

from .parser import main

__all__ = ["main"]
