"""Modules that are copied into a migrated project, which then owns them."""
