"""Each file here is a built-in effect, and uses only what people's own effects may use."""
