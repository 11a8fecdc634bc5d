# One built-in test (BITE) packet from an RCP8.

std_msgs/Header header  # a zero stamp means that the time is not known

uint8 kind    # KIND_*
uint8 unit    # 0 to 127, as set up at the site
uint8[] data  # the bytes after the unit, 7 bits each

# KIND_INTERNAL: the names of the flags that are set, as listed in docs/reference/pedestal.md.
string[] shutdown_causes
string[] conditions

# KIND_QUANTITATIVE: unsigned and unscaled. Empty unless the parameter qbite_widths fits the packet.
uint64[] values

uint8 KIND_GENERIC=1       # flags that the site defines
uint8 KIND_INTERNAL=2      # the RCP8's own
uint8 KIND_QUANTITATIVE=3  # Q-BITE: numbers that the site defines
