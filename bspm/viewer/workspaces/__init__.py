"""One workspace per file. Each defines `build(space)`, which arranges its panels."""
