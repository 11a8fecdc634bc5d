# What an enabled pedestal is to do, in the axes of PedestalState. An empty message is a stop.
# A command with any value in use that is NaN or beyond the driver's limits is refused whole.

# stamp: optional. If it is not zero, a command that is older than command_timeout is refused,
# unless it stops both axes.
std_msgs/Header header

uint8 azimuth_mode    # MODE_*
uint8 elevation_mode  # MODE_*

float64 azimuth         # rad, 0 to 2 pi, clockwise seen from above; for MODE_POSITION
float64 elevation       # rad, up; for MODE_POSITION
float64 azimuth_rate    # rad/s, clockwise; for MODE_VELOCITY
float64 elevation_rate  # rad/s, up; for MODE_VELOCITY

# Each needs its parameter, and goes off unless it is asked for again within command_timeout.
bool transmitter_power  # needs allow_transmitter_power
bool radiate            # needs allow_radiate, and transmitter_power

uint8 MODE_STOP=0
uint8 MODE_POSITION=1  # go there at the speed limit and stay; once is enough
uint8 MODE_VELOCITY=2  # repeat it within command_timeout, or both axes stop
uint8 MODE_KEEP=3      # leave this axis to the earlier command or `point` goal
