"""What reads a running solve and changes nothing in it: history, progress line, checkpoint, result."""
