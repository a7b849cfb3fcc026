"""NetCDF by the CF conventions."""
