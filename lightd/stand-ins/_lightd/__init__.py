"""The core that all stand-ins share.

The folder above goes first on a script's path, so all in it runs in the script's Python: 3.7 or
later, with the standard library alone and no `lightd`. A script may show a frame from `__del__`
while Python shuts down, so nothing is imported late.
"""
