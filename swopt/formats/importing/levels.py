"""Where medium voltage begins and ends, in kV between lines."""

LOW_UP_TO_KV = 1.0
HIGH_ABOVE_KV = 50.0
