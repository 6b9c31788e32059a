"""No regime, but what the Mexican ones share."""
