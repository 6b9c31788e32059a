"""A utility under no regulation that Pliego knows: its schedule rows are its whole bill."""
