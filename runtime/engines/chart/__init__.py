"""Sequential function charts: the document, its checks and its engine."""
