"""The running process: wiring, output threads, reload, saved state and systemd."""
