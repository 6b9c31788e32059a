"""What a distributor settles with the municipalities, and claims from INDE."""
