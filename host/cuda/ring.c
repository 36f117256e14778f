/* Runs a job whose tiles fit in shared memory: see kernels/cuda/in_shared.cuh. */
#include "host/cuda/gpu.h"

static void advance(Ring *ring, const Launch *launch, const int32_t *counters) {
    const int asked = launch->blocks + counters[COUNT_TAKEN], parked_tiles = blocks_for(ring->waiting, LANES);
    const int taken = asked < launch->tiles ? asked : launch->tiles;
    const int resumed = taken < parked_tiles ? taken * LANES : ring->waiting;
    ring->begun += taken > parked_tiles ? (taken - parked_tiles) * LANES : 0;
    ring->head = (ring->head + resumed) % launch->width;
    ring->waiting += counters[COUNT_PARKED] - resumed;
}

/* Half the ring takes what one launch parks, while the other half holds what it resumes. */
GpuStatus run_in_shared(Gpu *gpu, const Schedule *schedule, Launch launch) {
    Ring *ring = &launch.ring;
    lay_out_state(gpu, &launch, schedule->points);
    *ring = (Ring){.room = launch.width / LANES / 2 * LANES};
    while (ring->waiting || ring->begun < launch.job.count) {
        const int fresh = ring->begun < launch.job.count ? launch.job.count - ring->begun : 0;
        launch.tiles = blocks_for(ring->waiting, LANES) + blocks_for(fresh, LANES);
        TRY(require_wanted(gpu));
        TRY(clear_counters(gpu));
        TRY(launch_fused(gpu, schedule, &launch,
                         launch.tiles < ring->room / LANES ? launch.tiles : ring->room / LANES));
        TRY(fetch_counters(gpu));
        advance(ring, &launch, gpu->counters);
        ring->head += PLANTED(FAULT_WRONG_RING) && ring->waiting;
    }
    return GPU_DONE;
}
