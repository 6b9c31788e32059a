"""From readings and intervals to a period's use. All but `stored` and `estimating` is pure Python."""
