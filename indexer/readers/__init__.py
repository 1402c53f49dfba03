"""From files and feeds to records."""
