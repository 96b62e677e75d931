"""Other people's formats: signals, layouts, meshes and streams."""
