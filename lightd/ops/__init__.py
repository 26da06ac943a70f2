"""The one set of checked commands that the socket, HTTP, WLED and MQTT all translate to."""
