"""The nightly job: a run that remembers, and so maps and sends only what has changed."""
