"""Who sends what: bytes in, scene calls out."""
