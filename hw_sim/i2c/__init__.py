"""The I2C bus, the faces that drivers see of it, and traces of its traffic."""
