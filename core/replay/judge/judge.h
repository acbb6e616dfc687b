/* replay/judge/ holds finding the cause of a difference, and the ledger of findings. It changes
 * neither the chip nor the disk.
 * May use: replay/words. */
#ifndef FDC_REPLAY_JUDGE_H
#define FDC_REPLAY_JUDGE_H

#include "../state_private.h"

replay_verdict fdc_judge(fdc_replay *replay, const replay_difference *difference);

/* Faults that no single line shows. Each is called at the moment that its name says, and enters
 * what it finds. */
void fdc_judge_end_seen(fdc_replay *replay, const fdc_access *poll);
void fdc_judge_seek_sensed(fdc_replay *replay, const fdc_access *line, fdc_time our_end);
/* The main status lacks a unit's busy bit. */
void fdc_judge_unshown_seek(fdc_replay *replay, const replay_difference *difference);
void fdc_judge_data_access(fdc_replay *replay, const fdc_access *access);
void fdc_judge_command_over(fdc_replay *replay);

/* Whether the byte that our chip offers came from weak cells; and whether it is one that the
 * image's file does not store. */
bool fdc_judge_is_weak(const fdc_replay *replay);
bool fdc_judge_is_unstored(fdc_replay *replay);

/* Whether an ID of the track under the head may have this side byte, which ours has not. Enters
 * that as a difference of set-up. */
bool fdc_judge_side_byte(fdc_replay *replay, uint8_t side, const fdc_access *line);

/* Plays the transfer that `board` has begun to its end, for a host that is never late, and returns
 * how many bytes it moved. A read goes to `our_bytes`; a write takes the recorded bytes. */
size_t fdc_replay_rehearse(fdc_replay *replay, fdc_board *board);

/* ledger.c. `difference` is NULL for a finding that is no mismatch. Returns the finding's number,
 * from 1, or 0 if memory is short. */
size_t fdc_ledger_enter(fdc_replay *replay, const replay_verdict *verdict, const fdc_access *line,
                        const replay_difference *difference);
/* Counts a line that follows from that finding. */
void fdc_ledger_add_consequence(fdc_replay *replay, size_t number, const fdc_access *line);
/* Keeps or drops what has been entered tentatively of a kind. */
void fdc_ledger_settle(fdc_replay *replay, replay_kind kind, bool keep);
bool fdc_ledger_ignore(fdc_replay *replay, const char *ids, fdc_error *error);
/* Fills the report's findings, and all that follows from them. */
void fdc_ledger_close(fdc_replay *replay);
void fdc_ledger_free(replay_ledger *ledger);

#endif
