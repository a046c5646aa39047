"""What the contact, LED and oximetry features share."""

from .stage import Stage

# In 18-bit counts. Stray light from the cover glass is a few thousand at most.
FINGER_COUNTS = 8192
# Just under the top code of a 13-bit conversion.
CLIPPED_COUNTS = 262144 - 256


def usable_counts(setup: dict) -> "tuple[int, int]":
    """Give the least light that means a finger, and the least that is clipped."""
    return setup.get("finger_counts", FINGER_COUNTS), CLIPPED_COUNTS


def bridged(setup: dict, stages: "list[Stage]", watcher: Stage) -> "list[Stage]":
    """Put `watcher` first, and have the detector read the IR lane through one "bridged" stage."""
    names = [stage.name for stage in stages]
    if "bridged" in names:
        if watcher.name == "led":
            stages[names.index("bridged")].side = "led"
    else:
        params = (setup["fs_hz"],) + usable_counts(setup)
        stages[0].source = "bridged"
        stages = [Stage("bridged", "light_bridge", params, "ir", watcher.name)] + stages
    return [watcher] + stages
