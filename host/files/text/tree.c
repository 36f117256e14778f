#include "host/files/text/tree.h"

#include "host/files/text/cells.h"

#include <yaml.h>

enum { MOST_KEYS = 1000 };

typedef struct {
    Arena *arena;
    const char *origin, *text;
    bool numbered;
    yaml_parser_t parser;
    yaml_event_t event;
    Names anchor_names;
    Node **anchors;
    int anchor_count;
} Reader;

static void release_reader(void *resource) {
    Reader *reader = resource;
    yaml_event_delete(&reader->event);
    yaml_parser_delete(&reader->parser);
}

static const char *place_at(const Reader *reader, size_t line) {
    return reader->numbered ? arena_text(reader->arena, "%s:%zu", reader->origin, line + 1) : reader->origin;
}

static void advance(Reader *reader) {
    const yaml_parser_t *parser = &reader->parser;
    yaml_event_delete(&reader->event);
    if (yaml_parser_parse(&reader->parser, &reader->event))
        return;
    const char *opened = parser->context ? arena_text(reader->arena, " (%s from line %zu)", parser->context,
                                                      parser->context_mark.line + 1)
                                         : "";
    refuse("%s: not valid YAML: %s%s%s", place_at(reader, parser->problem_mark.line),
           parser->problem ? parser->problem : "out of memory", opened,
           strchr(reader->text, '\t') ? "; indent with spaces, not tabs" : "");
}

Node *tree_new(Arena *arena, NodeKind kind, const char *place, const char *text) {
    return MAKE(arena, Node, .kind = kind, .place = place, .text = arena_text(arena, "%s", text), .weight = 1);
}

static void adopt(Node *parent, const Node *child) {
    parent->weight += child->weight;
    parent->depth = GREATER(parent->depth, child->depth + 1);
    if (parent->weight > MOST_YAML_NODES)
        refuse("%s: more than the limit of %d values, with aliases expanded", parent->place, MOST_YAML_NODES);
    if (parent->depth > MOST_NESTING)
        refuse("%s: nested deeper than the limit of %d levels", parent->place, MOST_NESTING);
}

static Node *read_node(Reader *reader, int depth);

static void read_pair(Reader *reader, Node *map, int depth) {
    Node *key = read_node(reader, depth);
    if (tree_get(map, tree_text(key, "a key")))
        refuse("%s: '%s' is given twice", key->place, key->text);
    if (map->count == MOST_KEYS)
        refuse("%s: more than the limit of %d keys", key->place, MOST_KEYS);
    advance(reader);
    Node *value = read_node(reader, depth);
    tree_put(reader->arena, map, key, value);
    adopt(map, value);
}

static void read_children(Reader *reader, Node *parent, int depth) {
    if (depth > MOST_NESTING)
        refuse("%s: nested deeper than the limit of %d levels", parent->place, MOST_NESTING);
    for (advance(reader); reader->event.type != YAML_SEQUENCE_END_EVENT && reader->event.type != YAML_MAPPING_END_EVENT;
         advance(reader)) {
        if (parent->kind == NODE_MAP) {
            read_pair(reader, parent, depth);
            continue;
        }
        Node *item = read_node(reader, depth);
        APPEND(reader->arena, parent->items, parent->count, item);
        adopt(parent, item);
    }
}

static void remember(Reader *reader, const char *anchor, Node *node) {
    const int slot = names_add(reader->arena, &reader->anchor_names, anchor);
    if (slot == reader->anchor_count)
        APPEND(reader->arena, reader->anchors, reader->anchor_count, node);
    reader->anchors[slot] = node;
}

static Node *read_node(Reader *reader, int depth) {
    const yaml_event_t *event = &reader->event;
    const char *place = place_at(reader, event->start_mark.line);
    if (event->type == YAML_ALIAS_EVENT) {
        const int slot = names_find(&reader->anchor_names, (const char *)event->data.alias.anchor);
        if (slot < 0)
            refuse("%s: *%s refers to no earlier &anchor", place, (const char *)event->data.alias.anchor);
        return reader->anchors[slot];
    }
    const bool scalar = event->type == YAML_SCALAR_EVENT, list = event->type == YAML_SEQUENCE_START_EVENT;
    /* The anchor is the first member of all three kinds of event. */
    const char *anchor = (const char *)event->data.scalar.anchor;
    anchor = anchor ? arena_text(reader->arena, "%s", anchor) : NULL;
    Node *node = tree_new(reader->arena, scalar ? NODE_TEXT : (list ? NODE_LIST : NODE_MAP), place,
                          scalar ? (const char *)event->data.scalar.value : "");
    if (!scalar)
        read_children(reader, node, depth + 1);
    if (anchor)
        remember(reader, anchor, node);
    return node;
}

Node *tree_parse(Arena *arena, const char *origin, const char *text, bool numbered) {
    Reader *reader = MAKE(arena, Reader, .arena = arena, .origin = origin, .text = text, .numbered = numbered);
    if (!yaml_parser_initialize(&reader->parser))
        fail("out of memory");
    arena_defer(arena, release_reader, reader);
    yaml_parser_set_input_string(&reader->parser, (const unsigned char *)text, strlen(text));
    Node *root = NULL;
    for (advance(reader); reader->event.type != YAML_STREAM_END_EVENT; advance(reader)) {
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        advance(reader);
        Node *document = read_node(reader, 0);
        if (root && !tree_is_blank(document))
            refuse("%s: a second YAML document starts here; a file holds one", document->place);
        root = root ? root : document;
    }
    return root ? root : tree_new(arena, NODE_TEXT, place_at(reader, 0), "");
}

static int key_position(const Node *map, const char *key) {
    for (int k = 0; map && map->kind == NODE_MAP && k < map->count; k++)
        if (!strcmp(map->keys[k]->text, key))
            return k;
    return -1;
}

Node *tree_get(const Node *map, const char *key) {
    const int position = key_position(map, key);
    return position < 0 ? NULL : map->items[position];
}

void tree_put(Arena *arena, Node *map, Node *key, Node *value) {
    int position = key_position(map, key->text), keys = map->count;
    if (position < 0) {
        position = map->count;
        APPEND(arena, map->keys, keys, key);
        APPEND(arena, map->items, map->count, value);
    }
    map->keys[position] = key;
    map->items[position] = value;
}

bool tree_is_blank(const Node *node) {
    return !node ||
           (node->kind == NODE_TEXT && (!*node->text || !strcmp(node->text, "~") || !strcmp(node->text, "null")));
}

void tree_expect_keys(Arena *arena, const Node *map, const char *what, const char *const *keys) {
    const Names valid = names_of(arena, keys);
    if (map->kind != NODE_MAP)
        refuse("%s: %s must be `key: value` pairs, with keys among: %s", map->place, what,
               names_join(arena, &valid, 20));
    for (int k = 0; k < map->count; k++)
        if (names_find(&valid, map->keys[k]->text) < 0)
            problem("%s: unknown key '%s' in %s%s", map->keys[k]->place, map->keys[k]->text, what,
                    names_hint(arena, &valid, map->keys[k]->text));
    refuse_if_problems();
}

const char *tree_text(const Node *node, const char *what) {
    if (node->kind != NODE_TEXT)
        refuse("%s: %s must be a single value, not a %s", node->place, what,
               node->kind == NODE_LIST ? "list" : "mapping");
    return node->text;
}

double tree_number(const Node *node, const char *what) {
    const char *text = tree_text(node, what);
    double value;
    if (!parse_plain_number(text, &value))
        refuse("%s: %s must be a number, not '%.60s'%s", node->place, what, text,
               strchr(text, ',') ? "; write decimals with a point, and lists in [brackets]" : "");
    return value;
}

double tree_whole(const Node *node, const char *what, double least, double most) {
    const double value = tree_number(node, what);
    if (value != floor(value) || value < least || value > most)
        refuse("%s: %s must be a whole number from %.0f to %.0f, not %s", node->place, what, least, most, node->text);
    return value;
}

double tree_whole_at(const Node *map, const char *key, double fallback, double least, double most) {
    const Node *node = tree_get(map, key);
    return node ? tree_whole(node, key, least, most) : fallback;
}

int tree_word(Arena *arena, const Node *node, const char *what, const char *const *words) {
    const int found = word_index(words, tree_text(node, what));
    if (found >= 0)
        return found;
    const Names valid = names_of(arena, words);
    refuse("%s: unknown %s '%s'%s", node->place, what, node->text, names_hint(arena, &valid, node->text));
}

int tree_length(const Node *node) {
    if (!node)
        return 0;
    return node->kind == NODE_LIST ? node->count : 1;
}

const Node *tree_item(const Node *node, int position) {
    return node->kind == NODE_LIST ? node->items[position] : node;
}

const char *flag_in(const char *const *pairs, const char *name) {
    const char *value = NULL;
    for (; pairs && *pairs; pairs += 2)
        value = strcmp(*pairs, name) ? value : pairs[1];
    return value;
}

const Node *flag_node(Arena *arena, const char *const *pairs, const char *name) {
    return flag_in(pairs, name) ? text_node(arena, arena_text(arena, "--%s", name), flag_in(pairs, name)) : NULL;
}
