"""Banks' statements: their formats, their rows, and whose payment each one is."""
