/* What a sweep file says of one parameter: a constant, an axis or a law to draw from. */
#pragma once

#include "host/input/tree.h"
#include "host/models/model.h"

typedef struct {
    const Parameter *parameter;
    const Node *node;
    SourceKind kind;
    double *values; /* a constant has one */
    int count;
    bool logarithmic;
    Law law;
} Setting;

Setting setting_parse(Scope *scope, const Parameter *parameter, const Node *node);
