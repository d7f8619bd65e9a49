"""The home monitor: stores live samples, labels them, shows them and sends alerts."""
