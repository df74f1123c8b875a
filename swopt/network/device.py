"""The kinds of device that a branch can carry."""

from enum import IntEnum

from swopt.language import say


class Device(IntEnum):
    """A device at the upstream end of a branch. Files spell the name in lower case."""

    NONE = 0
    SWITCH = 1
    REMOTE_SWITCH = 2
    FUSE = 3
    RECLOSER = 4
    BREAKER = 5


SWITCHES = (Device.SWITCH, Device.REMOTE_SWITCH)
PROTECTIVE = (Device.FUSE, Device.RECLOSER, Device.BREAKER)
REMOTE = (Device.REMOTE_SWITCH, Device.RECLOSER, Device.BREAKER)
# In place of a branch's `recorded_device`: it had the device that it has now.
UNCHANGED = -1

DEVICE_WORDS = {
    Device.SWITCH: say("a manual switch"),
    Device.REMOTE_SWITCH: say("a remote switch"),
    Device.FUSE: say("a fuse"),
    Device.RECLOSER: say("a recloser"),
    Device.BREAKER: say("a breaker"),
}
