"""The server's texts in other languages. It writes and stores English; these are for showing and printing."""
