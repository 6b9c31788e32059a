"""All that a regime imports from Pliego: `rules`, which needs no Django, and `app`. See docs/regimes.md."""
