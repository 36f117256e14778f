/* In place of mpi.c, where the build has no MPI. */
#include "host/fronts/command/command.h"

int processes_start(void) {
    return 0;
}

void processes_end(Status status) {
    (void)status;
}

Cluster *processes_cluster(Arena *arena, BackendChoice *choice) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    (void)arena, (void)choice;
    if (size && strcmp(size, "1") != 0)
        refuse("started by mpirun, but this stressgrid was built without MPI; build it with -DSTRESSGRID_MPI=ON");
    return NULL;
}

void processes_serve(Arena *arena, const Arguments *arguments) {
    (void)arena, (void)arguments;
}
