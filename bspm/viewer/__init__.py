"""The desktop window: a state object without Qt, and one panel per file that shows it."""
