"""Reading the past: event log, alarm lists, trends and batch records."""
