"""The tasks of the assignments, a module for each part of the course."""
