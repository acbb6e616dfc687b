/* Picks the signals of a capture: those that the owner names, and for the rest those with usual
 * names in the one scope that looks most like a controller's or a Z80's. */
#include <stdio.h>
#include <string.h>

#include "../base/bytes.h"
#include "capture_private.h"

enum {
    CHIP_ADDRESS = 0x0003,
    BETA_LINES = 0x00FF,
    BETA_REGISTER_LINES = 0x00E0,
    PLUS3_LINES = 0xF002,
    PLUS3_REGISTER_LINES = 0x3000
};

static uint16_t bits_of(const capture_tap *tap) {
    return (uint16_t)(((1U << tap->width) - 1) << tap->shift);
}

/* The first signal for a bit keeps it. */
static void add_tap(capture_wiring *wiring, capture_tap tap, const char *name) {
    if (wiring->bits[tap.role] & bits_of(&tap) || wiring->count == FDC_COUNT(wiring->taps))
        return;
    if (!wiring->bits[tap.role])
        snprintf(wiring->names[tap.role], sizeof wiring->names[0], "%s", name);
    wiring->bits[tap.role] |= bits_of(&tap);
    wiring->taps[wiring->count++] = tap;
}

static void add_signal(capture_wiring *wiring, capture_meaning as, capture_polarity polarity,
                       uint64_t source, const char *name) {
    unsigned room = fdc_capture_role_width(as.role);
    if (as.bit < room)
        add_tap(wiring,
                (capture_tap){source, as.role, (uint8_t)as.bit,
                              (uint8_t)FDC_MIN(as.width ? as.width : room, room - as.bit),
                              polarity},
                name);
}

/* Which of the choice's signals this is, or -1. */
static int place_in(const capture_choice *choice, const char *path) {
    char name[FDC_TRACE_MAX_LINE];
    for (unsigned i = 0; i < choice->count; i++) {
        snprintf(name, sizeof name, "%s%d", choice->name,
                 (int)choice->first + choice->step * (int)i);
        if (fdc_capture_is_called(path, name))
            return (int)i;
    }
    snprintf(name, sizeof name, "%.*s", (int)strcspn(path, "["), path);
    return !choice->count && (fdc_capture_is_called(path, choice->name) ||
                              fdc_capture_is_called(name, choice->name))
               ? 0
               : -1;
}

static void add_chosen(capture *wires, const capture_choice *choice, unsigned place,
                       capture_meaning own, uint64_t source, const char *name) {
    capture_meaning as = choice->target;
    if (choice->count || as.numbered)
        as = (capture_meaning){.role = as.role, .bit = as.bit + place, .width = 1};
    else
        as = (capture_meaning){.role = as.role,
                               .bit = strchr(name, '[') && as.role >= ROLE_DRIVE ? own.bit : 0,
                               .width = own.width};
    add_signal(&wires->named, as,
               choice->polarity ? choice->polarity
               : own.negated    ? POLARITY_LOW
                                : POLARITY_UNSTATED,
               source, name);
}

static unsigned bits_at_hand(const capture *wires, const capture_wiring *wiring,
                             capture_role role) {
    return wires->named_roles >> role & 1 ? 0xFFFF : wiring->bits[role];
}

/* A Z80's bus goes before the chip's pins, since it also shows the board's latch. */
static unsigned merit(const capture *wires, const capture_wiring *wiring) {
    static const char *const chips[] = {"fdc", "179", "765", "vg93", "floppy", "beta"};
    unsigned needed = 0, others = 0, is_chip = 0;
    for (capture_role role = 0; role < ROLES; role++)
        others += wiring->bits[role] != 0;
    for (size_t i = 0; i < FDC_COUNT(chips); i++)
        is_chip |= strstr(wiring->scope, chips[i]) != NULL;
    const capture_role either[][2] = {{ROLE_RD, ROLE_RD},
                                      {ROLE_WR, ROLE_WR},
                                      {ROLE_ADDRESS, ROLE_ADDRESS},
                                      {ROLE_CS, ROLE_IORQ},
                                      {ROLE_DATA, ROLE_READ_DATA}};
    for (size_t i = 0; i < FDC_COUNT(either); i++)
        needed +=
            bits_at_hand(wires, wiring, either[i][0]) || bits_at_hand(wires, wiring, either[i][1]);
    return needed << 8 | (wiring->bits[ROLE_IORQ] != 0) << 7 | is_chip << 6 | others;
}

static void leave_scope(capture *wires) {
    if (wires->nearby.count &&
        (!wires->used.count || merit(wires, &wires->nearby) > merit(wires, &wires->used)))
        wires->used = wires->nearby;
    wires->nearby = (capture_wiring){0};
}

bool fdc_capture_offer(fdc_trace_parser *parser, const char *scope, const char *name,
                       uint64_t source, unsigned width, fdc_error *error) {
    capture *wires = &parser->capture;
    capture_meaning own = fdc_capture_meaning(name);
    char path[FDC_TRACE_MAX_LINE], label[sizeof wires->nearby.scope];
    bool chosen = false, in_scope = true;
    snprintf(path, sizeof path, "%s.%s", scope, name);
    if (width)
        own.width = width;
    for (const char *text = parser->header.signals; text;) {
        capture_choice choice;
        if (!fdc_capture_choice(&text, &choice, error))
            return false;
        if (choice.target.role == ROLES) {
            in_scope = fdc_capture_is_called(scope, choice.name);
            continue;
        }
        int place = place_in(&choice, path);
        if (!choice.target.numbered)
            wires->named_roles |= 1U << choice.target.role;
        if (place >= 0)
            add_chosen(wires, &choice, (unsigned)place, own, source, name);
        chosen |= place >= 0;
    }
    size_t length = strlen(scope);
    snprintf(label, sizeof label, "%s", scope + length - FDC_MIN(length, sizeof label - 1));
    if (strcmp(label, wires->nearby.scope) != 0)
        leave_scope(wires);
    memcpy(wires->nearby.scope, label, sizeof label);
    wires->nearby.of_cpu |= own.of_cpu;
    if (!chosen && in_scope && own.role != ROLES && (own.role >= ROLE_DRIVE || own.width <= 1))
        add_signal(&wires->nearby, own, own.negated ? POLARITY_LOW : POLARITY_UNSTATED, source,
                   name);
    return true;
}

static bool check_choices(fdc_trace_parser *parser, fdc_error *error) {
    const capture *wires = &parser->capture;
    for (const char *text = parser->header.signals; text;) {
        capture_choice choice;
        if (!fdc_capture_choice(&text, &choice, error))
            return false;
        capture_meaning as = choice.target;
        unsigned wanted = ((1U << FDC_MIN(choice.count ? choice.count : as.numbered, 16)) - 1)
                          << FDC_MIN(as.bit, 15);
        unsigned bits = as.role == ROLES ? wires->used.count : wires->named.bits[as.role];
        if (strcmp(choice.name, "none") != 0 && (!bits || (bits & wanted) != wanted))
            return TRACE_FAIL(parser, error,
                              "the capture has no %s \"%s%s\", as signals names for %s",
                              as.role == ROLES ? "usual signal in a scope" : "signal", choice.name,
                              choice.count ? "..." : "", choice.key);
    }
    return true;
}

/* Adds the signals that were found by their names to those that were chosen. */
static void merge(capture *wires) {
    capture_wiring all = wires->named;
    const capture_wiring *found = &wires->used;
    unsigned left_out = wires->named_roles;
    unsigned one_way = 1U << ROLE_READ_DATA | 1U << ROLE_WRITE_DATA;
    bool has_iorq = all.bits[ROLE_IORQ] || (found->bits[ROLE_IORQ] && !(left_out >> ROLE_IORQ & 1));
    /* Beside IORQ, a select with a usual name may be any device's. */
    left_out |= has_iorq ? 1U << ROLE_CS : 0;
    if (!(left_out & one_way) && (all.bits[ROLE_DATA] || found->bits[ROLE_DATA] == 0xFF))
        left_out |= one_way;
    for (const capture_tap *at = found->taps; at < found->taps + found->count; at++) {
        capture_tap tap = *at;
        if (tap.role >= ROLE_READ_DATA && found->of_cpu)
            tap.role ^= ROLE_READ_DATA ^ ROLE_WRITE_DATA;
        if (!(left_out >> tap.role & 1))
            add_tap(&all, tap, found->names[at->role]);
    }
    memcpy(all.scope, found->scope, sizeof all.scope);
    wires->used = all;
}

static bool lacks(fdc_trace_parser *parser, const char *role, const char *what, fdc_error *error) {
    const char *scope = parser->capture.used.scope;
    return TRACE_FAIL(parser, error,
                      "the capture%s%s has no signal for %s, %s; name it with signals=%s=NAME",
                      *scope ? "'s likeliest scope, " : "", scope, role, what, role);
}

static bool has_lines(fdc_trace_parser *parser, capture_role role, unsigned lines, const char *what,
                      fdc_error *error) {
    unsigned bits = parser->capture.used.bits[role], bit = 0;
    char name[8];
    if ((bits & lines) == lines)
        return true;
    while (!((lines & ~bits) >> bit & 1))
        bit++;
    snprintf(name, sizeof name, "%c%u", role == ROLE_ADDRESS ? 'a' : 'd', bit);
    return lacks(parser, bits && role <= ROLE_DATA ? name : fdc_capture_role_name(role), what,
                 error);
}

bool fdc_capture_can_decode(fdc_trace_parser *parser, fdc_board_kind board, fdc_error *error) {
    const capture *wires = &parser->capture;
    bool beta = board == FDC_BOARD_BETA128;
    unsigned lines = wires->at_pins ? (beta ? CHIP_ADDRESS : 1)
                     : wires->used.bits[ROLE_CS]
                         ? (beta ? BETA_REGISTER_LINES : PLUS3_REGISTER_LINES)
                         : (beta ? BETA_LINES : PLUS3_LINES);
    return has_lines(parser, ROLE_ADDRESS, lines,
                     beta ? "which the board beta128 decodes" : "which a uPD765's board decodes",
                     error);
}

static bool has_data(fdc_trace_parser *parser, fdc_error *error) {
    const uint16_t *bits = parser->capture.used.bits;
    if (!bits[ROLE_READ_DATA] && !bits[ROLE_WRITE_DATA])
        return has_lines(parser, ROLE_DATA, 0xFF, "on the data bus", error);
    for (capture_role role = ROLE_READ_DATA; role <= ROLE_WRITE_DATA; role++)
        if (!has_lines(parser, bits[role] || !bits[ROLE_DATA] ? role : ROLE_DATA, 0xFF,
                       "on the data bus", error))
            return false;
    return true;
}

bool fdc_capture_connect(fdc_trace_parser *parser, fdc_error *error) {
    capture *wires = &parser->capture;
    fdc_trace_header *header = &parser->header;
    leave_scope(wires);
    if (!check_choices(parser, error))
        return false;
    merge(wires);
    const uint16_t *bits = wires->used.bits;
    if (!bits[ROLE_RD])
        return lacks(parser, "rd", "the read strobe", error);
    if (!bits[ROLE_WR])
        return lacks(parser, "wr", "the write strobe", error);
    if (!bits[ROLE_ADDRESS])
        return lacks(parser, "address", "the chip's A0 and A1 or the Z80's bus", error);
    if (!has_data(parser, error))
        return false;
    wires->at_pins = wires->is_ours || bits[ROLE_ADDRESS] <= CHIP_ADDRESS;
    if (!bits[ROLE_CS] && !bits[ROLE_IORQ] && !wires->is_ours &&
        !(wires->named_roles & (1U << ROLE_CS | 1U << ROLE_IORQ)))
        return lacks(parser, wires->at_pins ? "cs" : "iorq",
                     "which picks the controller's strobes (NAME is \"none\" if all are)", error);
    if (wires->at_pins && !header->has_board) {
        header->has_board = true;
        header->model.kind = bits[ROLE_ADDRESS] & 2 ? FDC_BOARD_BETA128 : FDC_BOARD_PLUS3;
    }
    for (capture_role role = 0; role < ROLES; role++)
        wires->unknown[role] = bits[role];
    wires->latch = -1;
    return fdc_capture_can_decode(parser, header->model.kind, error) ||
           (!header->has_board && fdc_capture_can_decode(parser, FDC_BOARD_PLUS3, &(fdc_error){0}));
}

capture_summary fdc_capture_summary(const fdc_trace_parser *parser) {
    const capture *wires = &parser->capture;
    capture_summary summary;
    char *text = summary.text;
    snprintf(text, sizeof summary.text,
             "the board %s at %s%s%s:", fdc_board_describe(parser->header.model.kind)->name,
             wires->at_pins ? "the chip's pins" : "the Z80's bus",
             wires->used.scope[0] ? " in " : "", wires->used.scope);
    for (capture_role role = 0; role < ROLES; role++) {
        unsigned taps = 0;
        for (unsigned i = 0; i < wires->used.count; i++)
            taps += wires->used.taps[i].role == role;
        if (taps)
            snprintf(text + strlen(text), sizeof summary.text - strlen(text), "%s %s=%s%s%s",
                     role == ROLE_RD ? "" : ",", fdc_capture_role_name(role),
                     wires->used.names[role], taps > 1 ? "..." : "",
                     wires->active_low >> role & 1 ? ":low"
                     : role < ROLE_DRIVE           ? ":high"
                                                   : "");
    }
    return summary;
}
