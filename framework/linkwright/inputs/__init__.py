"""What all readers share: bytes into text, text into rows, and rows into an instance."""
