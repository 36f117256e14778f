// Where a tile's state fits in shared memory, one kernel sets it up, iterates it and writes its results.
//
// A point that is much slower than the rest of its tile, or that outlasts the launch, is parked: its state goes to a
// ring of columns in global memory. The next launch makes full tiles of those before it takes new points.
#pragma once

#include "kernels/cuda/iteration.cuh"

// What the first thread has, for all of them.
LANE_FN int broadcast(int value) {
    int *word = (int *)block_memory;
    __syncthreads();
    if (threadIdx.x == 0)
        *word = value;
    __syncthreads();
    value = *word;
    __syncthreads();
    return value;
}

// Each worker moves its share of a point's state between a column of the ring and its lane.
LANE_FN void move_lane(const Launch *launch, int column, bool inwards) {
    real *kept = (real *)launch->state + column, *lane = shared_state() + own_lane();
    for (int row = own_worker(); row < launch->rows; row += WORKERS)
        if (inwards)
            lane[row * LANES] = kept[row * launch->width];
        else
            kept[row * launch->width] = lane[row * LANES];
}

LANE_FN Tile shared_tile(const Launch *launch, int position) {
    return make_tile(&launch->job, shared_state() + own_lane(), LANES, position);
}

// The launch's first tiles are those of the parked points. Gives the period of a path that the tile is in.
LANE_FN Tile open_tile(const Launch *launch, int tile, int *period) {
    const int waiting = launch->ring.waiting, k = tile * LANES + own_lane();
    const int parked_lanes = (waiting + LANES - 1) / LANES * LANES;
    *period = 0;
    if (tile * LANES >= parked_lanes) {
        const Tile t = shared_tile(launch, position_or_spare(launch, launch->ring.begun + k - parked_lanes));
        begin_tile(&t);
        return t;
    }
    const int column = (launch->ring.head + (k < waiting ? k : waiting - 1)) % launch->width;
    move_lane(launch, column, true);
    *period = launch->periods[column];
    return shared_tile(launch, k < waiting ? launch->position[column] : ~launch->position[column]);
}

LANE_FN bool is_live(const Tile *t) {
    return is_positive(POINT(t, ROW_LIVE));
}

// The lanes of a path go from period to period together.
LANE_FN bool stays_together(const Launch *launch) {
    return periods(&launch->job) > 1;
}

// Until no lane is live, the budget is spent, or so many have been idle that the rest had better join another tile.
LANE_FN void iterate_tile(const Launch *launch, const Tile *t, UNUSED int *period, LaneUse *use) {
    const bool may_split = launch->tiles > 1 && !stays_together(launch);
    for (int idle = 0;;) {
        __syncthreads();
        const int live = count_lanes(is_live(t));
#ifdef PROGRAM_HAS_PERIODS
        if (!live && *period + 1 < periods(t->job)) {
            __syncthreads();
            program_next_period(t, ++*period);
            continue;
        }
#endif
        if (!live || use->iterations >= launch->budget || (may_split && idle > IDLE_WORTH_PARKING * LANES))
            return;
        iterate<true>(t);
        idle += LANES - live;
        use->live_lanes += live;
        use->iterations++;
    }
}

// Returns whether this lane was parked.
LANE_FN bool park_live_lanes(const Launch *launch, const Tile *t, int period) {
    const bool any_live = count_lanes(is_live(t)) != 0;
    const bool parks = stays_together(launch) ? any_live : is_live(t) && !t->spare;
    const unsigned parking = __ballot_sync(0xFFFFFFFFU, parks) & ((1U << LANES) - 1);
    const int before =
        broadcast(threadIdx.x == 0 && parking ? atomicAdd(&launch->counters[COUNT_PARKED], __popc(parking)) : 0);
    const int place = launch->ring.waiting + before + __popc(parking & ((1U << own_lane()) - 1));
    const int column = (launch->ring.head + place) % launch->width;
    if (parks)
        move_lane(launch, column, false);
    if (parks && team_leads(t)) {
        launch->position[column] = t->spare ? ~t->position : t->position;
        launch->periods[column] = period;
    }
    __syncthreads();
    return parks;
}

// A block goes on only while the ring has room for a whole tile from every block.
LANE_FN int next_tile(const Launch *launch, bool has_time) {
    int tile = launch->tiles;
    if (threadIdx.x == 0 && has_time &&
        atomicAdd(&launch->counters[COUNT_PARKED], 0) + launch->blocks * LANES <= launch->ring.room)
        tile = launch->blocks + atomicAdd(&launch->counters[COUNT_TAKEN], 1);
    return broadcast(tile);
}

KERNEL fused_in_shared(const __grid_constant__ Launch launch) {
    LaneUse use = {0, 0};
    for (int tile = (int)blockIdx.x, done = 1; tile < launch.tiles; done++) {
        int period;
        Tile t = open_tile(&launch, tile, &period);
        iterate_tile(&launch, &t, &period, &use);
        t.spare |= park_live_lanes(&launch, &t, period);
        if (count_lanes(!t.spare))
            program_finish(&t);
        // To begin and finish a tile costs about an iteration.
        tile = next_tile(&launch, use.iterations + done < launch.budget);
    }
    report_use(&launch, use);
}
