"""The running process: start, reload and stop, status, saved state and systemd."""
