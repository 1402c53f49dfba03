"""The date macros. Each follows a published rule of its own."""
