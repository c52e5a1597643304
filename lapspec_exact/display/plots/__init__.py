"""Pictures, drawn with matplotlib. Shape always says what colour says, so they print in grey."""
