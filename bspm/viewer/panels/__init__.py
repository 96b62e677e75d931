"""One panel per file. Each shows the state and is docked by a workspace."""
