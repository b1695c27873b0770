"""The local page of `capplan app`: clicks in, results out. `server.serve` starts it."""
