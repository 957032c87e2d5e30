"""Files for people to keep: PDF, CSV and workbooks. In all of them, users' text stays text."""
