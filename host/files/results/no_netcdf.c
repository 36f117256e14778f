/* Stands in for netcdf.c in a build without NetCDF. */
#include "host/files/results/writer.h"

#define MISSING "this stressgrid was built without NetCDF (STRESSGRID_NETCDF)"

Writer *netcdf_writer(UNUSED Arena *arena, UNUSED const Plan *plan) {
    fail(MISSING
         "; use --format csv or none. Or install the Python package with `pip install stressgrid scipy`: what its "
         "run_sweep returns has the method to_netcdf");
}

Reader *netcdf_reader(UNUSED Arena *arena, UNUSED const Grid *grid, const char *path) {
    fail("%s: " MISSING ", and so cannot read it", path);
}
