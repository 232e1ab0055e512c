"""What the commands print and a notebook shows: a title, tables and warnings."""
