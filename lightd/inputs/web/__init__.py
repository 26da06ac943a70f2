"""The page, and the socket's ops over HTTP."""
