"""Maps, close-ups, charts and the interactive window."""
