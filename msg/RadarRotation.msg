# One turn of a Navtech radar exactly as it was sent: a row for each message, in order of arrival.
# A repeated azimuth has two rows and a missing one has none.

std_msgs/Header header    # stamp: the first row

bool complete             # the rows go all the way round, and no message among them was lost
uint32 lost_messages      # gaps in the sweep counter since the previous rotation
uint16 azimuth_samples    # rows in a nominal turn
uint16 encoder_size       # counts in a turn

# The range of bin i is i * range_resolution * range_gain + range_offset.
float64 range_resolution  # m
float64 range_gain        # no unit
float64 range_offset      # m

# One entry per row.
uint16[] encoder_counts   # bearing = 2 pi * count / encoder_size, clockwise seen from above
uint16[] sweep_counters   # the radar's count of messages; wraps
int64[] device_times_ns   # ns since 1970 as the radar sent them, even if its clock is not set
float32[] time_offsets    # s after the stamp
uint16[] valid_bins       # bins that were sent; fewer under a contour, 0 in a blanked sector

uint16 bins               # the length of every row of `power`
uint8 bytes_per_bin       # 1, or 2 for little-endian uint16
float64 db_per_count      # power in dB is the count times this; the reference level is not known
uint8[] power             # row after row, nearest bin first; beyond valid_bins it is padding
