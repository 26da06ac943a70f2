"""These modules take each strip's pictures to its wire, on time."""
