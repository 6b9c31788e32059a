"""A made-up regulation of drinking water: the example of docs/regimes.md. Its figures are samples."""
