/* replay/words/ holds the sentences of mismatches and findings. It decides nothing.
 * May use: replay. */
#ifndef FDC_REPLAY_WORDS_H
#define FDC_REPLAY_WORDS_H

#include "../state_private.h"

/* NULL before the first command. */
const char *fdc_replay_command_name(const fdc_replay *replay, const replay_command *command);

/* Each needs the board as it is before the read has its effect. False if memory is short.
 * A finding that no single line shows has no `difference`. */
bool fdc_word_mismatch(const fdc_replay *replay, const replay_difference *difference,
                       fdc_mismatch *mismatch);
bool fdc_word_finding(const fdc_replay *replay, const replay_verdict *verdict,
                      const replay_difference *difference, fdc_replay_finding *finding);

/* Adds that the host never gets past this finding. */
void fdc_word_endless_loop(fdc_replay_finding *finding);

/* Each appends a clause: what the trace has, what the chip has, and why. */
void fdc_explain_wd179x(const fdc_board *board, const replay_difference *difference,
                        fdc_buffer *text);
void fdc_explain_upd765(const fdc_board *board, const replay_difference *difference,
                        fdc_buffer *text);
void fdc_explain_upd765_flags(const fdc_board *board, replay_flags flags, fdc_buffer *text);
/* Why no ID at all could be read. */
const char *fdc_explain_silence(const fdc_board *board, const fdc_channel *channel);

#endif
