"""The sources of live samples: Bluetooth and serial sensors, and replays."""
