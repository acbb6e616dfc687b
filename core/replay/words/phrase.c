/* Makes a verdict's sentence from its kind's wording. */
#include <stdio.h>
#include <string.h>

#include "words.h"

#define SAY(...) fdc_buffer_printf(text, __VA_ARGS__)

const char *fdc_replay_command_name(const fdc_replay *replay, const replay_command *command) {
    if (!command->access.line)
        return NULL;
    if (command->reset)
        return REPLAY_RESET_NAME;
    return (replay_is_wd179x(replay) ? fdc_wd179x_command_name
                                     : fdc_upd765_command_name)(command->opcode);
}

static void say_command(const fdc_replay *replay, const replay_command *command, fdc_buffer *text) {
    if (!command->access.line)
        SAY("%s", text->size ? "power-on" : "Power-on");
    else if (command->reset)
        SAY("%s reset (line %u)", text->size ? "the" : "The", command->access.line);
    else
        SAY("%s (%02X, line %u)", fdc_replay_command_name(replay, command), command->opcode,
            command->access.line);
}

static void say_place(replay_place place, fdc_buffer *text) {
    SAY("cylinder %u side %u", place.cylinder, place.side);
    if (place.sector != REPLAY_NO_SECTOR)
        SAY(" sector %d", place.sector);
}

static void say_difference(const fdc_replay *replay, const replay_difference *difference,
                           fdc_buffer *text) {
    (replay_is_wd179x(replay) ? fdc_explain_wd179x : fdc_explain_upd765)(replay->board, difference,
                                                                         text);
    if (difference->fault == FAULT_NEVER_CAME && difference->access->reg != FDC_REG_DATA)
        SAY(". The trace polls on for more than a revolution and never sees it");
}

static bool keep(fdc_buffer *text, char *sentence, size_t size) {
    bool ok = !text->failed;
    snprintf(sentence, size, "%s", ok ? (const char *)text->data : "");
    fdc_buffer_free(text);
    return ok;
}

bool fdc_word_mismatch(const fdc_replay *replay, const replay_difference *difference,
                       fdc_mismatch *mismatch) {
    const fdc_board *board = replay->board;
    const replay_command *command = &replay->exchange.command;
    bool wd = replay_is_wd179x(replay);
    replay_place here = replay_here(replay);
    uint8_t opcode = wd ? board->chip.wd.command : command->opcode;
    *mismatch = (fdc_mismatch){
        .line = difference->access->line,
        .port = fdc_board_describe(board->model.kind)->ports[difference->access->reg],
        .expected = difference->access->value,
        .got = difference->got,
        .opcode = opcode,
        .command = wd ? fdc_wd179x_command_name(opcode) : fdc_replay_command_name(replay, command),
        .cylinder = here.cylinder,
        .side = here.side,
        .time = board->cable.now - replay->origin};
    fdc_buffer sentence = {0}, *text = &sentence;
    SAY("%s, ", mismatch->command ? mismatch->command : "Before any command");
    say_place(here, text);
    SAY(": ");
    say_difference(replay, difference, text);
    SAY(".");
    return keep(text, mismatch->explanation, sizeof mismatch->explanation);
}

static bool is(const char *name, const char *word) {
    return !strncmp(name, word, strlen(word));
}

static void say_number(const char *form, long number, fdc_buffer *text) {
    if (is(form, " byte"))
        SAY("%02lX", (unsigned long)number);
    else if (is(form, " word"))
        SAY("%02lX %02lX", (unsigned long)number >> 8, (unsigned long)number & 0xFF);
    else
        SAY("%ld", number);
}

static void say_their_end(const replay_plan *plan, fdc_buffer *text) {
    if (plan->has_status)
        SAY(", with the status %02X", plan->status);
    else if (plan->result_count == REPLAY_RESULT_BYTES)
        SAY(", with %02X %02X %02X in ST0 to ST2", plan->result[0], plan->result[1],
            plan->result[2]);
}

/* Where only the chip has found the sector, its own state says nothing of the fault. */
static void say_evidence(const fdc_replay *replay, const replay_difference *difference,
                         fdc_buffer *text) {
    if (replay->plan.count || replay->exchange.transfer == TRANSFER_ID) {
        SAY(": ");
        say_difference(replay, difference, text);
    } else {
        SAY(": it moves no byte");
        say_their_end(&replay->plan, text);
    }
}

/* `name` is what follows an opening brace. */
static void say_named(const fdc_replay *replay, const replay_verdict *verdict,
                      const replay_difference *difference, const char *name, fdc_buffer *text) {
    const replay_command *running = &replay->exchange.command;
    if (is(name, "command"))
        say_command(replay, verdict->culprit ? verdict->culprit : running, text);
    else if (is(name, "running"))
        say_command(replay, running, text);
    else if (is(name, "difference") && verdict->flags.bits)
        fdc_explain_upd765_flags(replay->board, verdict->flags, text);
    else if (is(name, "difference"))
        say_difference(replay, difference, text);
    else if (is(name, "here"))
        say_place(replay_here(replay), text);
    else if (is(name, "there"))
        say_place(verdict->there, text);
    else if (is(name, "their end"))
        say_their_end(&replay->plan, text);
    else if (is(name, "theirs"))
        say_number(name + strlen("theirs"), verdict->theirs, text);
    else if (is(name, "ours"))
        say_number(name + strlen("ours"), verdict->ours, text);
    else if (is(name, "unit"))
        SAY("%u", replay->board->cable.unit);
    else if (is(name, "early"))
        SAY(verdict->theirs < 0 ? "early" : "late");
    else if (is(name, "wrong way"))
        SAY(verdict->theirs < verdict->ours ? "outwards where the chip steps in"
                                            : "inwards where the chip steps out");
    else if (is(name, "skipping"))
        SAY(running->opcode & FDC_UPD_FLAG_SKIP
                ? "SK is set, and it does not skip it as the chip does"
                : "SK is clear, and it does not end with that sector as the chip does");
    else if (is(name, "readiness"))
        SAY(verdict->theirs ? "ready, and the chip's is not" : "not ready, and the chip's is");
    else if (is(name, "evidence"))
        say_evidence(replay, difference, text);
}

bool fdc_word_finding(const fdc_replay *replay, const replay_verdict *verdict,
                      const replay_difference *difference, fdc_replay_finding *finding) {
    const fdc_replay_kind_row *kind = fdc_replay_kind(verdict->kind);
    fdc_buffer sentence = {0}, *text = &sentence;
    const char *rest = kind->wording;
    for (const char *brace; (brace = strchr(rest, '{')); rest = strchr(brace, '}') + 1) {
        SAY("%.*s", (int)(brace - rest), rest);
        say_named(replay, verdict, difference, brace + 1, text);
    }
    SAY("%s. %s", rest, kind->rule);
    return keep(text, finding->explanation, sizeof finding->explanation);
}

void fdc_word_endless_loop(fdc_replay_finding *finding) {
    size_t used = strlen(finding->explanation);
    snprintf(finding->explanation + used, sizeof finding->explanation - used,
             " The host loops on this until the trace ends.");
}
