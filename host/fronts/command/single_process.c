/* In place of mpi.c, where the build has no MPI. */
#include "host/fronts/command/command.h"

int processes_start(void) {
    return 0;
}

void processes_end(UNUSED Status status) {}

Cluster *processes_cluster(UNUSED Arena *arena, UNUSED BackendChoice *choice) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (size && strcmp(size, "1") != 0)
        refuse("started by mpirun, but this stressgrid was built without MPI; build it with -DSTRESSGRID_MPI=ON");
    return NULL;
}

void processes_serve(UNUSED Arena *arena, UNUSED const Arguments *arguments) {}
