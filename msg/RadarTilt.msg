# A Navtech radar's tilt, from its accelerometer. The radar's figures are taken to be degrees.

std_msgs/Header header  # a zero stamp means that the time is not known

float64 theta  # rad, about the axis across the zero mark; positive when tilted forward
float64 psi    # rad, about the axis from the base to the top; the sign is not published
float64 phi    # rad, about the axis through the zero mark; positive when tilted right
