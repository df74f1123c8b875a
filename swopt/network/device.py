"""The kinds of device that a branch can carry."""

from enum import IntEnum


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
