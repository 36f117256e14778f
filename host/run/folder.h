/* The sink that writes a run's folder: its tables as they grow, checkpoints, and at the end the analyses and figures.
 */
#pragma once

#include "host/run/request.h"

/* Refuses what can be refused before anything is prepared. */
void folder_check(Arena *arena, const RunRequest *request, const Plan *plan);
/* Where the run is resumed, the sink wants only the points that the folder lacks. */
Sink *folder_open(Arena *arena, const RunRequest *request, Evaluator *evaluator);
/* If it needs no row and the reducers can work on the card, it moves them there. Returns whether it did. */
bool folder_move_to_card(Sink *sink);
/* `seconds` is the time of computing. Returns what run.json holds. */
json_t *folder_finish(Sink *sink, double seconds);
