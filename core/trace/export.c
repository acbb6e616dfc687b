#include "export_private.h"

enum {
    PIECE_SIZE = 48 << 10
};

void fdc_export_header(const fdc_journal_reader *journal, fdc_buffer *text) {
    fdc_buffer_printf(text,
                      "fdc-trace 1\nboard %s\nclock 1000000000\nsource fdcd\nchip %s\n"
                      "chip_mhz %u\ndrive_cylinders %u\ndrive_sides %u\nwrite_protected %d\n",
                      fdc_board_describe(journal->model.kind)->name,
                      fdc_chip_name(journal->model.chip), journal->model.mhz, journal->cylinders,
                      journal->sides, journal->write_protected);
    for (unsigned unit = 1; unit < FDC_MAX_UNITS; unit++) {
        const fdc_other_unit *other = &journal->others[unit - 1];
        if (other->image)
            fdc_buffer_printf(text, "fdcd_unit %u %llu %llu %u %u\n", unit,
                              (unsigned long long)other->image, (unsigned long long)other->version,
                              other->cylinders, other->sides);
    }
}

static char *put_hex(char *at, unsigned value) {
    for (int shift = value > 0xFF ? 12 : 4; shift >= 0; shift -= 4)
        *at++ = "0123456789ABCDEF"[value >> shift & 15];
    return at;
}

static void trace_event(fdc_exporter *out, const fdc_board_info *board, const fdc_event *event,
                        fdc_buffer *text) {
    if (event->kind != FDC_EVENT_READ && event->kind != FDC_EVENT_WRITE)
        return;
    char line[48] = "+";
    char *at = put_decimal(line + 1, event->time - out->time);
    *at++ = ' ';
    *at++ = event->kind == FDC_EVENT_READ ? 'R' : 'W';
    *at++ = ' ';
    at = put_hex(at, board->ports[event->reg]);
    *at++ = ' ';
    at = put_hex(at, event->value);
    *at++ = '\n';
    fdc_buffer_append(text, line, (size_t)(at - line));
    out->time = event->time;
}

bool fdc_exporter_more(fdc_exporter *out, fdc_journal_reader *journal, fdc_buffer *text) {
    const fdc_board_info *board = fdc_board_describe(journal->model.kind);
    bool vcd = out->format == FDC_EXPORT_VCD;
    if (!out->started && vcd)
        fdc_vcd_header(out, journal, text);
    else if (!out->started)
        fdc_export_header(journal, text);
    out->started = true;

    fdc_event event;
    for (size_t enough = text->size + PIECE_SIZE; fdc_journal_next(journal, &event);) {
        if (vcd)
            fdc_vcd_event(out, &event, text);
        else
            trace_event(out, board, &event, text);
        if (text->size >= enough || text->failed)
            return true;
    }
    if (vcd)
        fdc_vcd_end(out, journal->events_cut, text);
    else if (journal->events_cut)
        fdc_buffer_printf(text, "# the recording reached its limit here\n");
    return false;
}
