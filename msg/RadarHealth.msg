# A Navtech radar's report on itself, about every 5 s. Navtech publishes no units, so figures are as
# sent. What was not sent is NaN, an empty string, or UNKNOWN.

std_msgs/Header header  # a zero stamp means that the time is not known

RadarMetric die_temperature
RadarMetric soc_temperature
RadarMetric vco_temperature
RadarMetric ambient_temperature
RadarMetric rotation
RadarMetric packet_rate
RadarMetric rf_health
RadarMetric motor_current

int8 transmitting       # 1 or 0
int64 expected_rotation
int64 expected_packet_rate
int64 expected_receive_packet_rate
int64 encoder_errors    # a count
float64 system_uptime
int64 software_uptime
int64 total_uptime

string mac_address
int8 link_up            # 1 or 0
int8 full_duplex        # 1 or 0
int64 link_speed
int64 max_clients
string[] clients        # addresses
int64 uplink_errors     # a count
int64 downlink_errors   # a count
int64 uplink_missed     # a count
int64 downlink_missed   # a count

int8 UNKNOWN=-1
