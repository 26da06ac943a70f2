"""The config file: its models, how it is read, and how its errors are worded."""
