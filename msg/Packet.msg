# Bytes exactly as they came from a device, so that a bag can be decoded again by a later release.

# stamp: arrival on the host's clock. Zero for a recording that holds no arrival times.
std_msgs/Header header

string sender     # IP address, serial device or file name
uint64 sequence   # counts from 0 when the driver starts; a gap means that messages were lost
bool datagram     # true: one whole datagram. false: a piece of a byte stream, cut anywhere
bool after_break  # the stream began again here, so earlier bytes do not continue into these
uint8[] data
