"""From each file's readings to one named series a station, in mm, at one time step."""
