# Whether the driver takes commands. Sent on every change.

std_msgs/Header header  # stamp: when it changed

uint8 state    # STATE_*
string reason  # why it is not enabled, in words

uint8 STATE_READ_ONLY=0  # control is not allowed, or the source cannot be written to
uint8 STATE_IDLE=1       # `enable` has not been called yet, and no command is being sent
uint8 STATE_ENABLED=2
uint8 STATE_STOPPED=3    # by `stop`, `reset` or exit; a stop is being sent until `enable`
uint8 STATE_FAULT=4      # by a fault; a stop is being sent until `enable`
