"""Guatemala's distribution pliego: CNEE-43-2014, whose paragraphs the § numbers are."""
