# How a Navtech radar is set up. What it did not send is NaN, an empty string, or UNKNOWN.

std_msgs/Header header    # a zero stamp means that the time is not known

uint16 azimuth_samples    # per turn
uint16 encoder_size       # counts per turn
uint16 bins               # per azimuth, without a contour
float64 rotation_rate     # turns per second
uint16 packet_rate        # azimuths per second

# The range of bin i is i * range_resolution * range_gain + range_offset.
float64 range_resolution  # m; the most exact of the radar's two figures
float64 range_gain        # no unit
float64 range_offset      # m

float64 resolution_hz     # Hz of beat frequency per bin
int32 bytes_per_bin       # 1 or 2
int32 staring             # 1 if the antenna stands still, 0 if it turns
int8 has_auto_tune        # 1 or 0
int8 has_second_module    # 1 or 0
int8 has_uncontoured_data # 1 or 0
int32 auto_tune           # the radar's own figure; no unit is published
int32 orientation         # ORIENTATION_*
int32 lens                # LENS_*
int32 serial_number
int32 build_date          # as sent; the format is not published
int32 service_date        # as sent; the format is not published

string model
string unique_id
string module_serial_number
string mac_address
string onboard_mac_address
string os_version
string firmware_version

uint8[] protobuf          # the message's whole tail, for the fields that are not above

int8 UNKNOWN=-1
int32 ORIENTATION_NORMAL=0
int32 ORIENTATION_HANGING=1
int32 LENS_FLAT=0
int32 LENS_COSECANT=1
int32 LENS_DISH_FLAT=2
int32 LENS_DISH_COSECANT=3
int32 LENS_DISH_FLAT_4X2=4
int32 LENS_DISH_FLAT_3X3=5
int32 LENS_DISH_COSECANT_4X2=6
int32 LENS_DISH_COSECANT_3X3=7
