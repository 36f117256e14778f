/* Stands in for netcdf.c in a build without NetCDF. */
#include "host/files/results/writer.h"

#define MISSING "this stressgrid was built without NetCDF (STRESSGRID_NETCDF)"

Writer *netcdf_writer(Arena *arena, const Plan *plan) {
    (void)arena, (void)plan;
    fail(MISSING "; use --format csv or none");
}

Reader *netcdf_reader(Arena *arena, const Grid *grid, const char *path) {
    (void)arena, (void)grid;
    fail("%s: " MISSING ", and so cannot read it", path);
}
