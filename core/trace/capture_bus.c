/* Finds the accesses in the levels of wires. An access has the time of its strobe's start, and the
 * data that stood last before its end, when the chip or the CPU takes them. */
#include "../base/bytes.h"
#include "capture_private.h"

enum {
    NO_STROBE,
    READING,
    WRITING
};

enum {
    CPC_MOTOR = 0xFA7E,
    CPC_STATUS = 0xFB7E,
    CPC_DATA = 0xFB7F
};

void fdc_capture_set(capture *wires, const capture_tap *tap, unsigned levels, unsigned unknown) {
    unsigned bits = ((1U << tap->width) - 1) << tap->shift;
    wires->levels[tap->role] =
        (uint16_t)((wires->levels[tap->role] & ~bits) | (levels << tap->shift & bits));
    wires->unknown[tap->role] =
        (uint16_t)((wires->unknown[tap->role] & ~bits) | (unknown << tap->shift & bits));
}

static unsigned value_of(const capture *wires, capture_role role) {
    unsigned levels = wires->active_low >> role & 1 ? ~wires->levels[role] : wires->levels[role];
    return levels & wires->used.bits[role] & ~(unsigned)wires->unknown[role];
}

static bool is_active_or_absent(const capture *wires, capture_role role) {
    return !wires->used.bits[role] || value_of(wires, role);
}

/* Where RD and WR do not state their polarity, they rest at the level that they share, and the
 * other control lines are like them. Where either does, a line that does not is active high. */
static bool settle_polarities(fdc_trace_parser *parser) {
    capture *wires = &parser->capture;
    unsigned stated = 0;
    wires->active_low = 0;
    for (const capture_tap *tap = wires->used.taps; tap < wires->used.taps + wires->used.count;
         tap++) {
        stated |= (unsigned)(tap->polarity != POLARITY_UNSTATED) << tap->role;
        wires->active_low |= (unsigned)(tap->polarity == POLARITY_LOW) << tap->role;
    }
    if (stated & (1U << ROLE_RD | 1U << ROLE_WR))
        return true;
    if (wires->unknown[ROLE_RD] || wires->unknown[ROLE_WR])
        return false;
    if (wires->levels[ROLE_RD] != wires->levels[ROLE_WR]) {
        if (!wires->began_in_strobe)
            fdc_trace_warn(parser, WARN_BROKEN_STROBES,
                           "rd and wr differ at the start, so nothing was read until they were "
                           "alike; to read it, state their polarity, as in signals=rd=NAME:low");
        wires->began_in_strobe = true;
        return false;
    }
    if (wires->levels[ROLE_RD])
        wires->active_low |= ((1U << ROLE_DOS) - 1) & ~stated;
    return true;
}

static void warn_of_unseen_lines(fdc_trace_parser *parser) {
    const uint16_t *bits = parser->capture.used.bits;
    fdc_board_kind board = parser->header.model.kind;
    bool beta = board == FDC_BOARD_BETA128, at_pins = parser->capture.at_pins;
    if (beta && at_pins)
        fdc_trace_warn(
            parser, WARN_ASSUMED_LINES,
            "port FF is not among the chip's pins, so it is made from their levels%s%s%s%s",
            bits[ROLE_DRQ] && bits[ROLE_INTRQ]
                ? ""
                : "; without drq and intrq, it is not known when the host was waiting",
            bits[ROLE_SIDE] ? "" : "; without side, that is side 0",
            bits[ROLE_DRIVE] ? "" : "; without drive, drive A",
            bits[ROLE_DDEN] ? "" : "; without dden, double density");
    else if (beta && !bits[ROLE_DOS] && !bits[ROLE_CS])
        fdc_trace_warn(parser, WARN_ASSUMED_LINES,
                       "without the signal dos, TR-DOS is taken as always paged in, so a "
                       "joystick's reads of port 1F count as the chip's");
    else if (board == FDC_BOARD_PLUS3 && at_pins && !bits[ROLE_MOTOR])
        fdc_trace_warn(parser, WARN_ASSUMED_LINES,
                       "without the signal motor, the motor is taken as always on");
}

static bool emit(fdc_trace_parser *parser, fdc_access access, fdc_time time, fdc_error *error) {
    uint64_t row_ticks = parser->ticks;
    if (!parser->started) {
        const uint16_t *columns = parser->table.columns;
        bool timed = parser->is_vcd || columns[FIELD_TIME] || columns[FIELD_DELTA] ||
                     parser->capture.sample_rate;
        if (!fdc_trace_start(parser, 0, timed, error))
            return false;
        parser->header.clock = TRACE_SECOND;
        if (!parser->capture.is_ours) {
            fdc_trace_warn(parser, WARN_WIRING, "read as %s", fdc_capture_summary(parser).text);
            warn_of_unseen_lines(parser);
        }
    }
    parser->capture.quiet_since = time + access.span;
    access.count = access.span ? 2 : 1;
    bool ok = fdc_trace_emit(parser, &access, time, access.span, error);
    parser->ticks = row_ticks;
    return ok;
}

static bool emit_write(fdc_trace_parser *parser, fdc_register reg, unsigned value, fdc_time time,
                       fdc_error *error) {
    return emit(parser,
                (fdc_access){.reg = reg, .value = (uint8_t)value, .mask = 0xFF, .write = true},
                time, error);
}

/* A rise of DRQ or INTRQ is told as a Beta128's host sees it: as the end of a wait at port FF. */
static bool follow_requests(fdc_trace_parser *parser, fdc_time time, fdc_error *error) {
    capture *wires = &parser->capture;
    const uint16_t *bits = wires->used.bits;
    uint8_t now = (uint8_t)(value_of(wires, ROLE_DRQ) * FDC_BETA_DRQ |
                            value_of(wires, ROLE_INTRQ) * FDC_BETA_INTRQ);
    fdc_access poll = {
        .reg = FDC_REG_LATCH,
        .value = wires->requests,
        .span = time - wires->quiet_since,
        .mask = (uint8_t)(bits[ROLE_DRQ] * FDC_BETA_DRQ | bits[ROLE_INTRQ] * FDC_BETA_INTRQ)};
    wires->requests = now;
    if (!(now & ~poll.value) || !wires->accesses) {
        if (now != poll.value)
            wires->quiet_since = time;
        return true;
    }
    if (poll.span && !emit(parser, poll, wires->quiet_since, error))
        return false;
    return emit(parser, (fdc_access){.reg = poll.reg, .value = now, .mask = poll.mask}, time,
                error);
}

/* The chip's pins show no writes to the board's own ports, only the lines that those drive. */
static bool follow_board(fdc_trace_parser *parser, fdc_time time, fdc_error *error) {
    capture *wires = &parser->capture;
    fdc_board_kind board = parser->header.model.kind;
    unsigned latch = is_active_or_absent(wires, ROLE_MOTOR) ? FDC_PLUS3_MOTOR : 0;
    if (board == FDC_BOARD_BETA128)
        latch = FDC_BETA_HLT | value_of(wires, ROLE_DRIVE) |
                (value_of(wires, ROLE_RESET) ? 0 : FDC_BETA_RUN) |
                (value_of(wires, ROLE_SIDE) ? 0 : FDC_BETA_SIDE_0) |
                (is_active_or_absent(wires, ROLE_DDEN) ? 0 : FDC_BETA_FM);
    if (board != FDC_BOARD_UPD765 && (int)latch != wires->latch &&
        !emit_write(parser, FDC_REG_LATCH, latch, time, error))
        return false;
    wires->latch = (int)latch;
    if (board == FDC_BOARD_BETA128)
        return follow_requests(parser, time, error);
    if (!wires->count_pending)
        return true;
    wires->count_pending = false;
    return board == FDC_BOARD_UPD765
               ? emit_write(parser, FDC_REG_TERMINAL_COUNT, 0, time, error)
               : TRACE_FAIL(parser, error, "tc is active, and a +3 has none; give board=upd765");
}

/* Lines that were not captured are taken as those of a disk port: cs has decoded them. */
static bool decode_port(const capture *wires, fdc_board_kind board, fdc_access *access) {
    unsigned unseen = ~(unsigned)wires->used.bits[ROLE_ADDRESS];
    uint16_t port =
        (uint16_t)(wires->strobe.address | (unseen & (board == FDC_BOARD_BETA128 ? 0x1F : 0x0FFD)));
    fdc_register reg;
    if (board == FDC_BOARD_PLUS3 && (port == CPC_MOTOR || port == CPC_STATUS || port == CPC_DATA)) {
        reg = port == CPC_MOTOR ? FDC_REG_LATCH : port == CPC_DATA ? FDC_REG_DATA : FDC_REG_STATUS;
        if (port == CPC_MOTOR)
            access->value = access->value & 1 ? FDC_PLUS3_MOTOR : 0;
    } else if (!fdc_board_decode(board, port, &reg)) {
        return false;
    }
    access->reg = reg;
    return board == FDC_BOARD_BETA128 ? is_active_or_absent(wires, ROLE_DOS)
                                      : access->write || reg < FDC_REG_LATCH;
}

/* The first access of either board's port tells which it is. */
static bool is_disk_port(fdc_trace_parser *parser, fdc_access *access) {
    fdc_trace_header *header = &parser->header;
    static const fdc_board_kind boards[] = {FDC_BOARD_BETA128, FDC_BOARD_PLUS3};
    if (header->has_board)
        return decode_port(&parser->capture, header->model.kind, access);
    for (size_t i = 0; i < FDC_COUNT(boards) && !header->has_board; i++) {
        header->model.kind = boards[i];
        header->has_board = fdc_capture_can_decode(parser, boards[i], &(fdc_error){0}) &&
                            decode_port(&parser->capture, boards[i], access) &&
                            (i || parser->capture.strobe.address >> 8 != CPC_DATA >> 8);
    }
    return header->has_board;
}

static bool decode_pins(fdc_trace_parser *parser, fdc_access *access, fdc_error *error) {
    const capture *wires = &parser->capture;
    fdc_board_kind board = parser->header.model.kind;
    unsigned address = wires->strobe.address;
    if (board != FDC_BOARD_BETA128 && !wires->is_ours)
        address = address & 1 ? FDC_REG_DATA : FDC_REG_STATUS;
    access->reg = (uint8_t)address;
    return (address < FDC_REGISTERS && fdc_board_describe(board)->ports[address]) ||
           TRACE_FAIL(parser, error, "the board %s has no register %u",
                      fdc_board_describe(board)->name, address);
}

static bool hand_on(fdc_trace_parser *parser, fdc_error *error) {
    capture *wires = &parser->capture;
    fdc_access access = {.value = wires->strobe.value,
                         .mask = (uint8_t)~wires->strobe.unknown,
                         .write = wires->strobe.kind == WRITING};
    if (wires->strobe.unknown_address)
        return TRACE_FAIL(parser, error, "the address has x or z bits during a strobe");
    if (wires->at_pins && !decode_pins(parser, &access, error))
        return false;
    if (!wires->at_pins && !is_disk_port(parser, &access)) {
        fdc_trace_warn(parser, WARN_OTHER_PORTS,
                       "an access of port %X was skipped: it is not the disk interface's",
                       wires->strobe.address);
        return true;
    }
    if (access.mask != 0xFF && access.write)
        return TRACE_FAIL(parser, error, "the data have x or z bits at the end of a write");
    if (access.mask != 0xFF)
        fdc_trace_warn(parser, WARN_UNKNOWN_BITS, "the x or z bits of a read were not compared");
    wires->accesses++;
    return emit(parser, access, wires->strobe.time, error);
}

static bool end_strobe(fdc_trace_parser *parser, fdc_error *error) {
    uint32_t line = parser->line;
    parser->line = parser->capture.strobe.line;
    bool ok = hand_on(parser, error);
    parser->line = line;
    parser->capture.strobe.kind = NO_STROBE;
    return ok;
}

static void follow_strobe(fdc_trace_parser *parser, uint8_t kind, fdc_time time) {
    capture *wires = &parser->capture;
    capture_role data = kind == READING ? ROLE_READ_DATA : ROLE_WRITE_DATA;
    bool by_dma = value_of(wires, ROLE_DACK);
    uint16_t address = by_dma ? FDC_REG_DATA : (uint16_t)value_of(wires, ROLE_ADDRESS);
    if (!wires->used.bits[data])
        data = ROLE_DATA;
    if (wires->strobe.kind == NO_STROBE) {
        wires->strobe.kind = kind;
        wires->strobe.time = time;
        wires->strobe.line = parser->line;
    } else if (address != wires->strobe.address) {
        fdc_trace_warn(parser, WARN_BROKEN_STROBES,
                       "the address changed during a strobe, and only its last value was taken");
    }
    wires->strobe.address = address;
    wires->strobe.unknown_address = by_dma ? 0 : wires->unknown[ROLE_ADDRESS];
    wires->strobe.value = (uint8_t)value_of(wires, data);
    wires->strobe.unknown = (uint8_t)wires->unknown[data];
}

static bool refuse_both_strobes(fdc_trace_parser *parser, fdc_error *error) {
    return TRACE_FAIL(parser, error,
                      "rd and wr are both active; state their polarity, as in "
                      "signals=rd=%s:low,wr=%s:low",
                      parser->capture.used.names[ROLE_RD], parser->capture.used.names[ROLE_WR]);
}

bool fdc_capture_sample(fdc_trace_parser *parser, fdc_time time, fdc_error *error) {
    capture *wires = &parser->capture;
    if (!wires->settled && !(wires->settled = settle_polarities(parser)))
        return true;
    bool selected = value_of(wires, ROLE_DACK) ||
                    (is_active_or_absent(wires, ROLE_CS) && is_active_or_absent(wires, ROLE_IORQ));
    uint8_t kind =
        selected
            ? (uint8_t)(value_of(wires, ROLE_RD) * READING | value_of(wires, ROLE_WR) * WRITING)
            : NO_STROBE;
    bool unknown = wires->unknown[ROLE_RD] | wires->unknown[ROLE_WR] | wires->unknown[ROLE_CS] |
                   wires->unknown[ROLE_IORQ];
    if (unknown && wires->accesses)
        fdc_trace_warn(parser, WARN_BROKEN_STROBES,
                       "a strobe or select is x or z, and was taken as inactive");
    if (kind == (READING | WRITING))
        return refuse_both_strobes(parser, error);
    wires->count_pending |= value_of(wires, ROLE_TC) && !wires->counting;
    wires->counting = value_of(wires, ROLE_TC);
    if (wires->strobe.kind != NO_STROBE && wires->strobe.kind != kind && !end_strobe(parser, error))
        return false;
    if (wires->at_pins && wires->strobe.kind == NO_STROBE && !follow_board(parser, time, error))
        return false;
    if (kind != NO_STROBE)
        follow_strobe(parser, kind, time);
    return true;
}

bool fdc_capture_own_access(fdc_trace_parser *parser, fdc_time time, fdc_error *error) {
    const uint16_t *levels = parser->capture.levels;
    if (levels[ROLE_RD] && levels[ROLE_WR])
        return TRACE_FAIL(parser, error, "read and write overlap; replay the text trace instead");
    if (!levels[ROLE_RD] && !levels[ROLE_WR])
        return true;
    follow_strobe(parser, levels[ROLE_RD] ? READING : WRITING, time);
    return end_strobe(parser, error);
}

bool fdc_capture_finish(fdc_trace_parser *parser, fdc_error *error) {
    capture *wires = &parser->capture;
    if (wires->strobe.kind != NO_STROBE)
        fdc_trace_warn(parser, WARN_CAPTURE_GAPS,
                       "the capture ends during the strobe of line %u, which was skipped",
                       wires->strobe.line);
    if (wires->accesses)
        return true;
    return FDC_FAIL(error, FDC_BAD_TRACE,
                    "the capture has no access of the controller, read as %s; signals= names other "
                    "signals and polarities, and board= the other board",
                    fdc_capture_summary(parser).text);
}
