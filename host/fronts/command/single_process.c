/* In place of mpi.c, where the build has no MPI. */
#include "host/fronts/command/command.h"

int processes_start(void) {
    return 0;
}

void processes_end(UNUSED Status status) {}

Cluster *processes_cluster(UNUSED Arena *arena, UNUSED BackendChoice *choice) {
    /* Open MPI's, MPICH's and Intel MPI's, and that of Slurm's srun. */
    for (const char *const *name = WORDS("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"); *name; name++) {
        const char *size = getenv(*name);
        if (size && strtol(size, NULL, 10) > 1)
            refuse("started %s times at once (%s), but this stressgrid was built without MPI; start it once, or build "
                   "it with -DSTRESSGRID_MPI=ON",
                   size, *name);
    }
    return NULL;
}

void processes_serve(UNUSED Arena *arena, UNUSED const Arguments *arguments) {}
