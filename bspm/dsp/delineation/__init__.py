"""Finding the P, QRS and T waves of a beat."""
