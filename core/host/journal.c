#include "journal.h"

#include <string.h>

#include "../base/bytes.h"
#include "journal_private.h"
#include "journal_splice.h"

enum {
    LONGEST_EVENT = 64, /* without a block's bytes */
    COMMANDS_SIZE_LIMIT = FDC_JOURNAL_COMMAND_LIMIT * JOURNAL_COMMAND_SIZE,
};

static uint8_t *put_varint(uint8_t *at, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

/* Writes an event's tag and time, with room for `extra` bytes. NULL once recording has ended. */
static inline uint8_t *open_event(fdc_journal *journal, unsigned tag, fdc_time time, size_t extra) {
    fdc_buffer *events = &journal->events;
    if (events->size >= journal->event_limit) {
        journal->events_cut = true;
        return NULL;
    }
    if (events->capacity - events->size < LONGEST_EVENT + extra &&
        !fdc_buffer_reserve(events, LONGEST_EVENT + extra))
        return NULL;
    uint8_t *at = events->data + events->size;
    *at = (uint8_t)tag;
    at = put_varint(at + 1, time - journal->last);
    journal->last = time;
    return at;
}

static void close_event(fdc_journal *journal, const uint8_t *end) {
    journal->events.size = (size_t)(end - journal->events.data);
}

static void add_byte_event(fdc_journal *journal, unsigned tag, fdc_time time, uint8_t value) {
    uint8_t *at = open_event(journal, tag, time, 0);
    if (at) {
        *at = value;
        close_event(journal, at + 1);
    }
}

void fdc_journal_access(fdc_journal *journal, fdc_time time, bool write, fdc_register reg,
                        uint8_t value) {
    add_byte_event(journal, (write ? TAG_WRITE : TAG_READ) | reg, time, value);
}

void fdc_journal_signals(fdc_journal *journal, fdc_time time, unsigned signals) {
    add_byte_event(journal, TAG_SIGNALS, time, (uint8_t)signals);
}

void fdc_journal_rotation(fdc_journal *journal, fdc_time time, const fdc_drive *drive) {
    uint8_t *at = open_event(journal, TAG_ROTATION, time, 0);
    if (at)
        close_event(journal,
                    put_varint(put_varint(at, drive->period), fdc_drive_angle(drive, time)));
}

/* Write Track sends the same data field for sector after sector, with shorter IDs in between. */
static bool repeats(const fdc_journal *journal, const uint8_t *bytes, size_t count) {
    return count == journal->longest_size &&
           memcmp(journal->events.data + journal->longest_at, bytes, count) == 0;
}

void fdc_journal_block(fdc_journal *journal, const fdc_block *block, bool write,
                       const uint8_t *bytes) {
    size_t count = block->count;
    unsigned form = memcmp(bytes, bytes + 1, count - 1) == 0 ? BLOCK_UNIFORM
                    : repeats(journal, bytes, count)         ? BLOCK_REPEATS
                                                             : 0;
    uint8_t *at =
        open_event(journal, TAG_BLOCK | (write ? BLOCK_WRITES : 0) | form, block->start, count);
    if (!at)
        return;
    const uint64_t fields[] = {block->period, block->cell, block->length, block->byte_cells, count};
    for (size_t i = 0; i < FDC_COUNT(fields); i++)
        at = put_varint(at, fields[i]);
    size_t place = (size_t)(at - journal->events.data);
    if (form == BLOCK_REPEATS) {
        close_event(journal, put_varint(at, place - journal->longest_at));
        return;
    }
    if (!form && 2 * count > journal->longest_size) {
        journal->longest_at = place;
        journal->longest_size = count;
    }
    size_t stored = form ? 1 : count;
    memcpy(at, bytes, stored);
    close_event(journal, at + stored);
}

void fdc_journal_begin(fdc_journal *journal, const fdc_board *board) {
    const fdc_cable *cable = &board->cable;
    if (!journal->event_limit)
        journal->event_limit = FDC_JOURNAL_EVENT_LIMIT;
    journal->longest_size = 0;
    journal->model = board->model;
    journal->cylinders = cable->drives[0].unit.cylinders;
    journal->sides = cable->drives[0].unit.sides;
    journal->write_protected = fdc_drive_protected(&cable->drives[0]);
    journal->start = journal->last = cable->now;
    fdc_journal_rotation(journal, cable->now, fdc_cable_drive(cable));
    fdc_journal_signals(journal, cable->now, fdc_board_signals(board));
}

void fdc_journal_command(fdc_journal *journal, const fdc_command_record *command) {
    fdc_buffer *commands = &journal->commands;
    if (commands->size >= COMMANDS_SIZE_LIMIT) {
        journal->commands_cut = true;
        return;
    }
    uint8_t *at = fdc_buffer_extend(commands, JOURNAL_COMMAND_SIZE);
    if (!at)
        return;
    /* A command is logged at its end, but listed before those that were ignored meanwhile. */
    for (; at > commands->data && fdc_get_le64(at - JOURNAL_COMMAND_SIZE) > command->time;
         at -= JOURNAL_COMMAND_SIZE)
        memcpy(at, at - JOURNAL_COMMAND_SIZE, JOURNAL_COMMAND_SIZE);
    fdc_put_le64(at, command->time);
    fdc_put_le64(at + 8, command->duration);
    fdc_put_le32(at + 16, command->bytes);
    const uint8_t rest[] = {command->opcode,    command->unit,      command->cylinder,
                            command->side,      command->sector,    command->status[0],
                            command->status[1], command->status[2], command->ignored};
    memcpy(at + 20, rest, sizeof rest);
}

fdc_time fdc_journal_restart(fdc_journal *journal) {
    journal->events.size = journal->commands.size = journal->longest_size = 0;
    return journal->last;
}

static bool is_whole(const fdc_journal *journal) {
    return !journal->events_cut && !journal->commands_cut;
}

/* An event's time and a repeated block's place are both relative, so the bytes can move. */
bool fdc_journal_splice(fdc_journal *journal, const fdc_journal *sequel, fdc_time start) {
    if (journal->last != start || !is_whole(journal) || !is_whole(sequel) ||
        journal->events.size + sequel->events.size >= journal->event_limit ||
        journal->commands.size + sequel->commands.size >= COMMANDS_SIZE_LIMIT)
        return false;
    fdc_buffer_append(&journal->events, sequel->events.data, sequel->events.size);
    fdc_buffer_append(&journal->commands, sequel->commands.data, sequel->commands.size);
    journal->events.failed |= sequel->events.failed || sequel->commands.failed;
    journal->last = sequel->last;
    return true;
}

bool fdc_journal_pack(const fdc_journal *journal, fdc_buffer *blob) {
    uint8_t header[JOURNAL_HEADER_SIZE] = {JOURNAL_FORM,
                                           (uint8_t)journal->model.kind,
                                           (uint8_t)journal->model.chip,
                                           (uint8_t)journal->model.mhz,
                                           (uint8_t)journal->cylinders,
                                           (uint8_t)journal->sides,
                                           (uint8_t)(journal->write_protected * JOURNAL_PROTECTED |
                                                     journal->events_cut * JOURNAL_EVENTS_CUT |
                                                     journal->commands_cut * JOURNAL_COMMANDS_CUT)};
    fdc_put_le64(header + 8, journal->start);
    fdc_put_le32(header + 16, (uint32_t)(journal->commands.size / JOURNAL_COMMAND_SIZE));
    for (size_t i = 0; i < FDC_COUNT(journal->others); i++) {
        uint8_t *at = header + JOURNAL_OTHERS_AT + i * JOURNAL_OTHER_SIZE;
        fdc_put_le64(at, journal->others[i].image);
        fdc_put_le64(at + 8, journal->others[i].version);
        at[16] = (uint8_t)journal->others[i].cylinders;
        at[17] = (uint8_t)journal->others[i].sides;
    }
    fdc_buffer_reserve(blob, sizeof header + journal->commands.size + journal->events.size);
    fdc_buffer_append(blob, header, sizeof header);
    fdc_buffer_append(blob, journal->commands.data, journal->commands.size);
    fdc_buffer_append(blob, journal->events.data, journal->events.size);
    return !blob->failed && !journal->commands.failed && !journal->events.failed;
}

void fdc_journal_free(fdc_journal *journal) {
    fdc_buffer_free(&journal->events);
    fdc_buffer_free(&journal->commands);
    *journal = (fdc_journal){0};
}
