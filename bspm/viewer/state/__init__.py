"""Everything that the window shows, without Qt. Widgets read it, change it and subscribe to it."""
