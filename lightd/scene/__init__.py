"""What is on top: targets, layers and fades. Pure state, with the time passed in."""
