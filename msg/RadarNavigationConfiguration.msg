# How a Navtech radar finds the peaks that are published on `navigation_points`.

std_msgs/Header header  # a zero stamp means that the time is not known

float64 threshold   # dB
uint16 window_bins  # the width over which a peak is fitted
uint16 first_bin    # nearer bins are passed over
float64 min_range   # m, the range of first_bin; NaN until the radar's configuration is known
uint32 max_peaks    # per azimuth
