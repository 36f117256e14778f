/* A YAML document as a tree that remembers its lines. Scalars stay text until something asks for a number, so that
 * NO is Norway. Every reader refuses with the file, line and cause. */
#pragma once

#include "host/core/base/errors.h"
#include "host/core/base/names.h"

typedef enum { NODE_TEXT, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node {
    NodeKind kind;
    const char *place; /* "file:line", for messages */
    const char *text;
    int count;
    struct Node **items, **keys; /* a map's values and keys */
    int weight, depth;           /* with aliases expanded */
} Node;

/* An empty document is an empty text. `numbered` adds lines to `origin`. */
Node *tree_parse(Arena *arena, const char *origin, const char *text, bool numbered);

/* NULL if absent. */
Node *tree_get(const Node *map, const char *key);
void tree_put(Arena *arena, Node *map, Node *key, Node *value);
Node *tree_new(Arena *arena, NodeKind kind, const char *place, const char *text);
#define text_node(arena, place, text) tree_new(arena, NODE_TEXT, place, text)
bool tree_is_blank(const Node *node);

/* Refuses all but a map with keys from this list, which ends in NULL. */
void tree_expect_keys(Arena *arena, const Node *map, const char *what, const char *const *keys);
const char *tree_text(const Node *node, const char *what);
double tree_number(const Node *node, const char *what);
double tree_whole(const Node *node, const char *what, double least, double most);
/* The same of a map's member, which may be absent. */
double tree_whole_at(const Node *map, const char *key, double fallback, double least, double most);
int tree_word(Arena *arena, const Node *node, const char *what, const char *const *words);

/* The last value that a flag has among names and values, which end in NULL; or NULL. The second gives it a place. */
const char *flag_in(const char *const *pairs, const char *name);
const Node *flag_node(Arena *arena, const char *const *pairs, const char *name);

/* A list's items, or any other node as a list of one. NULL is a list of none. */
int tree_length(const Node *node);
const Node *tree_item(const Node *node, int position);
