"""What operators do with alarms, limit alarms on tags, statistics and notification."""
