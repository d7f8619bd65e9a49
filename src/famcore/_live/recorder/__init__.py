"""`famcore record`: takes samples from devices to files, the terminal and a server."""
