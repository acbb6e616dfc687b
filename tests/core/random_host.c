#include "random_host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/bytes.h"
#include "core/replay/replay.h"
#include "core/trace/export.h"
#include "sample_disks.h"

enum {
    SETUP_BYTES = 4,
    MOST_ACTIONS = 24,
    LONGEST_TRANSFER = 7000
};

typedef struct {
    const uint8_t *at, *end;
    fdc_disk *disk;
    fdc_board board;
    fdc_journal journal;
    fdc_host host;
    fdc_buffer answers, blob;
    uint64_t bytes_moved;
} run;

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "random host: %s\n", what);
        abort();
    }
}

static uint8_t next(run *r) {
    return r->at < r->end ? *r->at++ : 0;
}

static void power_on(run *r, fdc_board_kind kind, const uint8_t *setup) {
    fdc_board_model model = fdc_board_default(kind);
    unsigned variant = setup[0] % (kind == FDC_BOARD_BETA128 ? 5 : 2);
    model.chip = variant == 4 ? FDC_CHIP_VG93 : model.chip + variant;
    model.mhz *= setup[0] >= 240 ? 2 : 1;
    r->disk = sample_disk(setup[1] + 1U, 2, 2, setup[2]);
    fdc_unit unit = {.disk = r->disk, .cylinders = 80, .sides = 2};
    unit.faults.speed_ppm = setup[3] & 1 ? (setup[3] - 128) * 1000 : 0;
    unit.faults.defect_count = setup[3] & 2 ? FDC_DEFECT_WEAK + 1 : 0;
    for (unsigned i = 0; i < unit.faults.defect_count; i++)
        unit.faults.defects[i] = (fdc_defect){.kind = i, .sector = (uint8_t)(i + 1)};
    fdc_board_init(&r->board, model);
    fdc_board_connect(&r->board, 0, &unit);
    fdc_host_init(&r->host, &r->board, &r->journal);
}

/* A sector under the head, so that commands mostly find what they ask for. */
static fdc_sector some_sector(run *r) {
    static fdc_scan scan;
    fdc_scan_track(fdc_cable_track(&r->board.cable), &scan);
    uint8_t choice = next(r);
    return scan.count ? scan.sectors[choice % scan.count] : (fdc_sector){.r = choice};
}

static void transfer(run *r, bool write) {
    static uint8_t bytes[LONGEST_TRANSFER];
    uint64_t state = next(r) + 1U;
    size_t count = state % 2 ? sizeof bytes : next(r) * 4U;
    sample_fill(&state, bytes, count);
    count = write ? fdc_host_write(&r->host, bytes, count) : fdc_host_read(&r->host, bytes, count);
    fdc_buffer_append(&r->answers, bytes, count);
    r->bytes_moved += count;
}

static void wd179x_command(run *r) {
    uint8_t opcode = next(r);
    fdc_sector sector = some_sector(r);
    uint8_t latch = r->board.latch & FDC_BETA_SIDE_0;
    fdc_host_out(&r->host, FDC_REG_LATCH, latch | 0x2C | (sector.encoding ? FDC_BETA_FM : 0));
    fdc_host_wait(&r->host, FDC_LINE_IDLE, FDC_MS(1100));
    if (!r->board.chip.wd.head_load) {
        fdc_host_out(&r->host, FDC_REG_COMMAND, FDC_WD_RESTORE | FDC_WD_FLAG_HEAD_LOAD);
        fdc_host_wait(&r->host, FDC_LINE_IDLE, FDC_MS(1100));
    }
    fdc_host_out(&r->host, FDC_REG_TRACK, sector.c);
    fdc_host_out(&r->host, FDC_REG_SECTOR, sector.r);
    fdc_host_out(&r->host, FDC_REG_DATA, sector.c ^ (opcode & 1));
    fdc_host_out(&r->host, FDC_REG_COMMAND, opcode);
    transfer(r, opcode & 0x20 && fdc_wd179x_decode(opcode) != FDC_WD_READ_TRACK);
}

static void upd765_command(run *r) {
    static const uint8_t codes[] = {2, 4, 5, 5, 6, 6, 6, 7, 8, 9, 10, 12, 13, 15, 17, 29};
    uint8_t choice = next(r), code = codes[choice % sizeof codes], result[7];
    fdc_sector sector = some_sector(r);
    uint8_t flags = (choice & 0xA0) | (sector.encoding ? 0 : FDC_UPD_FLAG_MFM);
    uint8_t bytes[] = {code | (fdc_upd765_command_length(code | flags) > 1 ? flags : 0),
                       (uint8_t)(r->board.cable.side << 2),
                       sector.c,
                       sector.h,
                       sector.r,
                       sector.n,
                       sector.r + (choice >> 6 & 1),
                       42,
                       next(r)};
    if (code == FDC_UPD_SEEK || code == FDC_UPD_FORMAT)
        memcpy(bytes + 2, (uint8_t[]){bytes[8] & 1, bytes[8] & 7, 30}, 3);
    fdc_buffer_append(&r->answers, result, fdc_host_result(&r->host, result));
    fdc_host_out(&r->host, FDC_REG_LATCH, FDC_PLUS3_MOTOR);
    fdc_host_command(&r->host, bytes, fdc_upd765_command_length(code));
    transfer(r, code & 1);
}

static void act(run *r) {
    uint8_t action = next(r);
    const uint16_t *ports = fdc_board_describe(r->board.model.kind)->ports;
    fdc_register reg = action / 16 % FDC_REGISTERS;
    if (!ports[reg])
        reg = FDC_REG_DATA;
    if (action % 16 < 8)
        (fdc_board_has_wd179x(&r->board) ? wd179x_command : upd765_command)(r);
    else if (action % 16 < 11)
        fdc_host_out(&r->host, reg, next(r));
    else if (action % 16 == 11)
        fdc_buffer_fill(&r->answers, fdc_host_in(&r->host, reg), 1);
    else if (action % 16 == 12)
        fdc_host_delay(&r->host, (fdc_time)next(r) * 131 << action / 16);
    else if (action % 16 == 13)
        fdc_buffer_fill(&r->answers, fdc_host_wait(&r->host, action / 16 % 4, FDC_MS(300)), 1);
    else
        transfer(r, action & 1);
    fdc_time now = fdc_host_now(&r->host);
    fdc_buffer_append(&r->answers, &now, sizeof now);
    fdc_buffer_fill(&r->answers, fdc_board_peek(&r->board, FDC_REG_STATUS), 1);
}

static void perform(run *r, fdc_board_kind kind, const uint8_t *program, size_t size, bool slow) {
    *r = (run){.at = program + SETUP_BYTES, .end = program + size};
    power_on(r, kind, program);
    r->host.byte_by_byte = slow;
    for (unsigned count = 0; count < MOST_ACTIONS && r->at < r->end; count++)
        act(r);
    fdc_host_in(&r->host, FDC_REG_STATUS);
    fdc_host_finish(&r->host);
    require(fdc_journal_pack(&r->journal, &r->blob), "no memory");
}

static void release(run *r) {
    fdc_disk_free(r->disk);
    fdc_journal_free(&r->journal);
    fdc_buffer_free(&r->answers);
    fdc_buffer_free(&r->blob);
}

static bool same(const fdc_buffer *a, const fdc_buffer *b) {
    return a->size == b->size && (!a->size || memcmp(a->data, b->data, a->size) == 0);
}

static fdc_buffer exported(const run *r, fdc_exporter_format format) {
    fdc_exporter out = {.format = format};
    fdc_journal_reader journal;
    fdc_buffer text = {0};
    fdc_error error;
    require(fdc_journal_open(&journal, r->blob.data, r->blob.size, &error), "bad journal");
    while (fdc_exporter_more(&out, &journal, &text)) {
    }
    return text;
}

static fdc_host *give_host(void *context, const fdc_trace_header *header, fdc_error *error) {
    (void)header;
    (void)error;
    return &((run *)context)->host;
}

static void check_replay(const run *recorded, const fdc_buffer *trace, const uint8_t *setup,
                         fdc_replay_mode mode) {
    run again = {0};
    power_on(&again, recorded->board.model.kind, setup);
    again.host.journal = NULL;
    fdc_replay *replay = fdc_replay_new(mode, give_host, &again);
    fdc_replay_report report;
    fdc_error error;
    require(fdc_replay_feed(replay, trace->data, trace->size, &error) &&
                fdc_replay_end(replay, &report, &error),
            error.detail);
    if (mode == FDC_REPLAY_TIMED) {
        fdc_host_delay(&again.host, FDC_ACCESS_TIME);
        fdc_host_finish(&again.host);
        require(!report.mismatches, report.first.explanation);
        require(fdc_disk_equal(again.disk, recorded->disk), "the replay left another disk");
    }
    fdc_replay_free(replay);
    release(&again);
}

random_host_outcome random_host_check(fdc_board_kind kind, const uint8_t *program, size_t size,
                                      bool with_trace) {
    if (size < SETUP_BYTES)
        return (random_host_outcome){0};
    run slow, fast;
    perform(&slow, kind, program, size, true);
    perform(&fast, kind, program, size, false);
    require(same(&slow.answers, &fast.answers), "the answers or their times differ");
    require(fdc_disk_equal(slow.disk, fast.disk), "the disks differ");
    require(same(&slow.journal.commands, &fast.journal.commands), "the command logs differ");
    for (fdc_exporter_format format = FDC_EXPORT_TRACE; with_trace && format <= FDC_EXPORT_VCD;
         format++) {
        fdc_buffer slow_text = exported(&slow, format), fast_text = exported(&fast, format);
        require(same(&slow_text, &fast_text), "the traces or waveforms differ");
        /* A paced replay of such a host may differ, but must come to an end. */
        for (fdc_replay_mode mode = 0; format == FDC_EXPORT_TRACE && mode < 2; mode++)
            check_replay(&fast, &fast_text, program, mode);
        fdc_buffer_free(&slow_text);
        fdc_buffer_free(&fast_text);
    }
    random_host_outcome outcome = {fast.bytes_moved, fast.blob.size < slow.blob.size};
    release(&slow);
    release(&fast);
    return outcome;
}

void random_host_programs(void (*take)(const void *program, size_t size)) {
    for (uint64_t seed = 1, state = 1; seed <= 24; seed++) {
        uint8_t program[28];
        sample_fill(&state, program, sizeof program);
        take(program, sizeof program);
    }
}
