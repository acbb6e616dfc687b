#include "../base/bytes.h"
#include "journal.h"
#include "journal_private.h"

bool fdc_journal_open(fdc_journal_reader *reader, const uint8_t *blob, size_t size,
                      fdc_error *error) {
    if (size < JOURNAL_HEADER_SIZE || blob[0] != JOURNAL_FORM)
        return FDC_FAIL(error, FDC_BAD_INPUT, "the journal has no header of a known form");
    *reader = (fdc_journal_reader){.model = {blob[1], blob[2], blob[3]},
                                   .cylinders = blob[4],
                                   .sides = blob[5],
                                   .write_protected = blob[6] & JOURNAL_PROTECTED,
                                   .events_cut = blob[6] & JOURNAL_EVENTS_CUT,
                                   .commands_cut = blob[6] & JOURNAL_COMMANDS_CUT,
                                   .start = fdc_get_le64(blob + 8),
                                   .command_count = fdc_get_le32(blob + 16),
                                   .commands = blob + JOURNAL_HEADER_SIZE,
                                   .end = blob + size};
    if (!fdc_board_model_valid(reader->model) ||
        reader->command_count > (size - JOURNAL_HEADER_SIZE) / JOURNAL_COMMAND_SIZE)
        return FDC_FAIL(error, FDC_BAD_INPUT, "the journal's header is damaged");
    for (size_t i = 0; i < FDC_COUNT(reader->others); i++) {
        const uint8_t *at = blob + JOURNAL_OTHERS_AT + i * JOURNAL_OTHER_SIZE;
        reader->others[i] =
            (fdc_other_unit){fdc_get_le64(at), fdc_get_le64(at + 8), at[16], at[17]};
    }
    reader->at = reader->commands + reader->command_count * JOURNAL_COMMAND_SIZE;
    reader->time = reader->start;
    return true;
}

fdc_command_record fdc_journal_command_at(const fdc_journal_reader *reader, size_t index) {
    const uint8_t *at = reader->commands + index * JOURNAL_COMMAND_SIZE;
    return (fdc_command_record){.time = fdc_get_le64(at),
                                .duration = fdc_get_le64(at + 8),
                                .bytes = fdc_get_le32(at + 16),
                                .opcode = at[20],
                                .unit = at[21],
                                .cylinder = at[22],
                                .side = at[23],
                                .sector = at[24],
                                .status = {at[25], at[26], at[27]},
                                .ignored = at[28]};
}

static uint8_t take_byte(fdc_journal_reader *reader) {
    return reader->at < reader->end ? *reader->at++ : 0;
}

static uint64_t take_varint(fdc_journal_reader *reader) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint8_t byte = take_byte(reader);
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            break;
    }
    return value;
}

/* Each byte of a block is three events: the request, the access, and the request's end. */
static void next_in_block(fdc_journal_reader *reader, fdc_event *event) {
    fdc_block *block = &reader->block;
    uint32_t index = (uint32_t)(reader->block_step / 3);
    unsigned part = reader->block_step++ % 3;
    bool uniform = reader->block_tag & BLOCK_UNIFORM;
    *event = (fdc_event){.kind = FDC_EVENT_SIGNALS,
                         .time = block->start + fdc_block_offset(block, index),
                         .value = reader->signals};
    if (part == 0) {
        /* The µPD765 interrupts for each byte. */
        bool interrupts = reader->model.kind != FDC_BOARD_BETA128;
        event->value |= FDC_SIGNAL_DRQ | (interrupts ? FDC_SIGNAL_INTRQ : 0);
    } else if (part == 1) {
        event->kind = reader->block_tag & BLOCK_WRITES ? FDC_EVENT_WRITE : FDC_EVENT_READ;
        event->reg = FDC_REG_DATA;
        event->value = reader->block_bytes[uniform ? 0 : index];
    } else if (index + 1 == block->count) {
        block->count = 0;
    }
}

static bool open_block(fdc_journal_reader *reader, uint8_t tag) {
    fdc_block block = {.start = reader->time, .period = take_varint(reader)};
    block.cell = (uint32_t)take_varint(reader);
    block.length = (uint32_t)take_varint(reader);
    block.byte_cells = (uint32_t)take_varint(reader);
    block.count = (uint32_t)take_varint(reader);
    size_t stored = tag & BLOCK_UNIFORM ? 1 : block.count;
    const uint8_t *place = reader->at;
    uint64_t back = tag & BLOCK_REPEATS ? take_varint(reader) : 0;
    if (!block.count || !block.length || back > (uint64_t)(place - reader->commands) ||
        stored > (size_t)(reader->end - place) + back)
        return false;
    reader->block_bytes = place - back;
    if (!(tag & BLOCK_REPEATS))
        reader->at += stored;
    reader->block = block;
    reader->block_tag = tag;
    reader->block_step = 0;
    return true;
}

bool fdc_journal_next(fdc_journal_reader *reader, fdc_event *event) {
    if (reader->block.count) {
        next_in_block(reader, event);
        return true;
    }
    if (reader->at >= reader->end)
        return false;
    uint8_t tag = take_byte(reader);
    reader->time += take_varint(reader);
    *event = (fdc_event){.time = reader->time};
    switch (tag & TAG_KIND) {
    case TAG_READ:
    case TAG_WRITE:
        event->kind = tag & TAG_WRITE ? FDC_EVENT_WRITE : FDC_EVENT_READ;
        event->reg = (fdc_register)(tag & ~TAG_KIND);
        event->value = take_byte(reader);
        return event->reg < FDC_REGISTERS;
    case TAG_SIGNALS:
        event->kind = FDC_EVENT_SIGNALS;
        event->value = reader->signals = take_byte(reader);
        return true;
    case TAG_ROTATION:
        event->kind = FDC_EVENT_ROTATION;
        event->period = take_varint(reader);
        event->angle = take_varint(reader);
        return event->angle < event->period;
    case TAG_BLOCK:
        if (!open_block(reader, tag))
            return false;
        next_in_block(reader, event);
        return true;
    default:
        return false;
    }
}
