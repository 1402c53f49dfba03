"""The tools: they show what rules do, and how an index searches. None changes an index."""
