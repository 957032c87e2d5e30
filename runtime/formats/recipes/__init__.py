"""What the formats for recipes share."""
