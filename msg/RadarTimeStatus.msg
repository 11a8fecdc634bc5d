# How a Navtech radar's clock is set.

std_msgs/Header header  # a zero stamp means that the time is not known

bool ntp_enabled
bool ntp_synchronised
string ntp_server     # IPv4 address; empty if there is none
bool ptp_enabled
bool ptp_synchronised
string ptp_server     # IPv4 address; empty if there is none
int64 device_time_ns  # ns since 1970 on the radar's clock, when the request reached it
