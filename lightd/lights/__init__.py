"""A light is a target as people think of it: a lamp, behind every way in."""
