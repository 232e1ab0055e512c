"""From what the user names to one Content: finds each file's reader, and joins several files together."""
