/* A cascade and interbank contagion, one after the other or together. */
#include "kernels/neva/reference.h"
#include "kernels/coupled/columns.h"

void reference_coupled(Point *point) {
    const bool joint = point->value[PARAM_COUPLING] == COUPLING_JOINT;
    Cascade cascade = open_cascade(point);
    Network network = open_network(point, cascade.shocked);
    double status = POINT_OK;
    while (next_period(&cascade))
        for (;;) {
            if (joint)
                status = fmax(status, solve_network(&network, &cascade));
            for (int i = 0; joint && i < point->system->bank_count; i++)
                cascade.unbooked[i] = network.start[i] - network.equity[i];
            const int sellers = decide_round(&cascade);
            if (!sellers)
                break;
            play_round(&cascade, &point->upstream, sellers);
        }
    if (!joint)
        status = solve_network(&network, &cascade);
    network.closed = cascade.closed;
    report_cascade(&cascade, &point->upstream);
    report_network(&network);
    point->results.row[COLUMN_STATUS] = fmax(status, point->upstream.row[COLUMN_STATUS]);
}
