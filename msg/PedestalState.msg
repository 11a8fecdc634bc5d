# One status packet of an RCP8, in its own axes. `joint_states` has the same angles in REP-103.
# A value that is invalid, or that the format lacks, is NaN or UNKNOWN.

std_msgs/Header header  # a zero stamp means that the time is not known

uint8 format           # FORMAT_*
bool layout_confirmed  # false: the byte layout is not from the vendor's tables, and may be wrong

float64 azimuth         # rad, 0 to 2 pi, clockwise seen from above, relative to the base
float64 elevation       # rad, -pi to pi, up, relative to the base
float64 azimuth_rate    # rad/s, clockwise; in RCV03 it may be relative to the Earth
float64 elevation_rate  # rad/s, up; in RCV03 it may be relative to the Earth
int32 milliseconds      # ms, the RCP8's counter as sent, 0 to 16383

bool shutdown                  # the RCP8 has stopped the antenna until it is reset; see `bite`
bool interlock_open
bool local_mode                # the antenna is controlled from its own panel
bool servo_power
bool azimuth_calibrated        # the encoder; RCV01 has one flag for both
bool elevation_calibrated
bool radiating
bool standby
bool transmitter_power
bool transmitter_local_mode
bool magnetron_current_normal
bool air_flow_low
bool waveguide_pressure_low
uint8 pulse_width              # 0 to 3, an index into the site's pulse widths

int8 iris_mode                # 0 to 7
int8 signal_generator_on      # 1 yes, 0 no
int8 signal_generator_cw      # 1 continuous wave, 0 not
int8 signal_generator_fault   # 1 yes, 0 no
int8 signal_generator_level   # 0 (strongest) to 127

# RCV03 only: the antenna relative to the Earth, and the platform that carries it.
float64 earth_azimuth    # rad, 0 to 2 pi, clockwise from north
float64 earth_elevation  # rad, -pi to pi, above the horizon
float64 roll             # rad, port side down
float64 pitch            # rad, bow down
float64 heading          # rad, 0 to 2 pi, clockwise from north
float64 roll_rate        # rad/s, port side down
float64 pitch_rate       # rad/s, bow down
float64 heading_rate     # rad/s, clockwise
float64 latitude         # rad, north
float64 longitude        # rad, east
float64 altitude         # m, up from an unstated reference; ships may always send 0
float64 east_velocity    # m/s
float64 north_velocity   # m/s
float64 up_velocity      # m/s
int8 identification      # 0 to 127, as sent; its meaning is not published

uint8[] extra  # RCV05 only: the bytes after those that it shares with RCV02, 7 bits each

int8 UNKNOWN=-1

uint8 FORMAT_RCV01=1
uint8 FORMAT_RCV02=2
uint8 FORMAT_RCV03=3
uint8 FORMAT_RCV05=5
