"""What only unit sequences have: workbooks, batch IDs and step reports."""
