"""A made-up regime, to test and measure the spine apart from any regulation."""
