/* What a sweep file says of one parameter: a constant, an axis or a distribution to draw from, perhaps times a column.
 */
#pragma once

#include "host/core/plan/study.h"
#include "host/files/text/tree.h"

Setting setting_parse(Arena *arena, const Parameter *parameter, const Node *node);
