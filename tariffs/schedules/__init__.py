"""A utility's own tariffs, as rows of data. See docs/schedules.md."""
