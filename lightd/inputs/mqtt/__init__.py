"""Home Assistant, through MQTT."""
