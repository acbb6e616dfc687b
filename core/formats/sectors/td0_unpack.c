#include "td0_unpack_private.h"

#include "../../base/bytes.h"

enum {
    LITERALS = 256,
    SYMBOLS = 314,
    NODES = 2 * SYMBOLS - 1,
    ROOT = NODES - 1,
    HEAVIEST = 0x8000,
    SHORTEST_COPY = 3,
    LZW_CODES = 4096,
};

typedef struct {
    uint16_t weight;
    uint16_t child; /* the first of two nodes, or NODES + a symbol */
} tree_node;

/* An adaptive Huffman tree, with its nodes in order of weight. */
typedef struct {
    tree_node nodes[NODES];
    uint16_t parents[NODES + SYMBOLS];
} huffman_tree;

typedef struct {
    const uint8_t *bytes;
    size_t size, bit;
} bit_input;

static unsigned take_bits(bit_input *input, unsigned count) {
    unsigned value = 0;
    for (; count; count--, input->bit++) {
        size_t at = input->bit / 8;
        value = value << 1 | (at < input->size && input->bytes[at] >> (7 - input->bit % 8) & 1);
    }
    return value;
}

static void adopt(huffman_tree *tree, unsigned node) {
    unsigned child = tree->nodes[node].child;
    tree->parents[child] = (uint16_t)node;
    if (child < NODES)
        tree->parents[child + 1] = (uint16_t)node;
}

/* Pairs the leaves, which are the first nodes, from the front. */
static void grow_branches(huffman_tree *tree) {
    tree_node *nodes = tree->nodes;
    for (unsigned end = SYMBOLS, child = 0; end < NODES; end++, child += 2) {
        tree_node parent = {nodes[child].weight + nodes[child + 1].weight, (uint16_t)child};
        unsigned at = end;
        for (; nodes[at - 1].weight > parent.weight; at--)
            nodes[at] = nodes[at - 1];
        nodes[at] = parent;
    }
    for (unsigned node = 0; node < NODES; node++)
        adopt(tree, node);
}

static void halve_weights(huffman_tree *tree) {
    unsigned leaves = 0;
    for (unsigned i = 0; i < NODES; i++)
        if (tree->nodes[i].child >= NODES)
            tree->nodes[leaves++] =
                (tree_node){(tree->nodes[i].weight + 1) / 2, tree->nodes[i].child};
    grow_branches(tree);
}

static void count_symbol(huffman_tree *tree, unsigned symbol) {
    tree_node *nodes = tree->nodes;
    if (nodes[ROOT].weight == HEAVIEST)
        halve_weights(tree);
    for (unsigned at = tree->parents[NODES + symbol]; at != ROOT; at = tree->parents[at]) {
        nodes[at].weight++;
        unsigned last = at;
        while (last + 1 < ROOT && nodes[last + 1].weight < nodes[at].weight)
            last++;
        tree_node lighter = nodes[last];
        nodes[last] = nodes[at];
        nodes[at] = lighter;
        adopt(tree, at);
        adopt(tree, last);
        at = last;
    }
    nodes[ROOT].weight++;
}

static unsigned take_symbol(bit_input *input, huffman_tree *tree) {
    unsigned child = tree->nodes[ROOT].child;
    while (child < NODES)
        child = tree->nodes[child + take_bits(input, 1)].child;
    count_symbol(tree, child - NODES);
    return child - NODES;
}

/* A canonical prefix code for the upper six bits, and then the lower six. */
static unsigned take_distance(bit_input *input) {
    static const uint8_t codes_of_length[] = {1, 3, 8, 12, 24, 16}; /* from 3 bits on */
    unsigned code = take_bits(input, 3), passed = 0;
    for (const uint8_t *codes = codes_of_length; code >= *codes; codes++) {
        passed += *codes;
        code = (code - *codes) << 1 | take_bits(input, 1);
    }
    return ((passed + code) << 6 | take_bits(input, 6)) + 1;
}

/* Byte by byte, since a copy may reach into itself. Before the start there are spaces. */
static void copy_back(fdc_buffer *out, size_t distance, size_t count) {
    size_t at = out->size;
    if (!fdc_buffer_extend(out, count))
        return;
    for (; count; count--, at++)
        out->data[at] = at >= distance ? out->data[at - distance] : ' ';
}

void fdc_td0_unpack_lzhuf(const uint8_t *bytes, size_t size, size_t limit, fdc_buffer *out) {
    huffman_tree tree;
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++)
        tree.nodes[symbol] = (tree_node){1, (uint16_t)(NODES + symbol)};
    grow_branches(&tree);
    bit_input input = {bytes, size, 0};
    while (out->size <= limit && !out->failed) {
        unsigned symbol = take_symbol(&input, &tree);
        unsigned distance = symbol < LITERALS ? 0 : take_distance(&input);
        if (input.bit > 8 * size)
            return;
        if (distance)
            copy_back(out, distance, symbol - LITERALS + SHORTEST_COPY);
        else
            fdc_buffer_fill(out, (uint8_t)symbol, 1);
    }
}

/* The table's entry 256 + i is what code i gave, and one byte more. */
static bool unpack_lzw_block(const uint8_t *bytes, unsigned count, size_t limit, fdc_buffer *out) {
    uint32_t starts[LZW_CODES];
    for (unsigned i = 0; i < count; i++) {
        unsigned code = fdc_get_le16(bytes + i * 3 / 2) >> (i % 2 * 4) & 0xFFF;
        starts[i] = (uint32_t)out->size;
        if (code >= LITERALS + i || out->size > limit || out->failed)
            return false;
        if (code < LITERALS) {
            fdc_buffer_fill(out, (uint8_t)code, 1);
        } else {
            const uint32_t *entry = &starts[code - LITERALS];
            copy_back(out, out->size - entry[0], entry[1] - entry[0] + 1);
        }
    }
    return true;
}

void fdc_td0_unpack_lzw(const uint8_t *bytes, size_t size, size_t limit, fdc_buffer *out) {
    for (size_t at = 0; at + 2 <= size;) {
        size_t count = fdc_get_le16(bytes + at) / 3;
        at += 2;
        count = FDC_MIN(count, (size - at) * 2 / 3);
        if (count > LZW_CODES || !unpack_lzw_block(bytes + at, (unsigned)count, limit, out))
            return;
        at += (count * 3 + 1) / 2;
    }
}
