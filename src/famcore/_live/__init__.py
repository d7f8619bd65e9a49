"""The home monitor: device drivers, the recorder and the server."""
