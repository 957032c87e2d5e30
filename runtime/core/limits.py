"""The limits on input. Whatever goes past one is refused by name."""

FILE_BYTES = 32 * 1024 * 1024  # Also once unpacked.
NESTING = 200
STEPS = 10_000
SOCKET_MESSAGE_BYTES = 64 * 1024
