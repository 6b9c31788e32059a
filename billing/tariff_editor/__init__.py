"""The page on which an analyst writes a tariff: its lines, prices and bands, beside a sample bill."""
