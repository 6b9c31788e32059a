"""Rating a billed period again under a draft or other values, to see who would pay for the change."""
