"""A function, a file or a catalogue name becomes a task."""
