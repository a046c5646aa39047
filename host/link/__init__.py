"""The host's end of the serial link: frames, ports, the conversation and the time base."""
