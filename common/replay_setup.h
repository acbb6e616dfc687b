/* From a trace's header and the user's options to the machine that a replay runs on.
 *
 *     fdc_replay *replay = fdc_replay_new(mode, set_up, context);
 *     ok = replay_configure(replay, &options, problem) && ...feed it...
 *
 * where `set_up` calls `replay_choose_machine`, and powers a board on with the result. */
#ifndef FDCD_COMMON_REPLAY_SETUP_H
#define FDCD_COMMON_REPLAY_SETUP_H

#include "common/problem.h"
#include "core/replay/replay.h"

/* All zero leaves everything to the trace's header and the disk. */
typedef struct {
    const char *chip;
    unsigned mhz;
    unsigned cylinders, sides; /* of the first drive */
    bool protection_given, write_protected;
    const char *ignore;        /* ids of findings, with commas between them */
    const char *source_format; /* the name of the format that the disk came from */
    const char *signals;       /* as in fdc_trace_header */
} replay_options;

typedef struct {
    fdc_board_model model;
    unsigned unit_count;
    fdc_unit units[FDC_MAX_UNITS]; /* the first has the disk, and the others are empty */
} replay_machine;

/* Fails on an id in `ignore` that no finding has. */
bool replay_configure(fdc_replay *replay, const replay_options *options, fdcd_problem *problem);

/* Fails if the board takes no such chip or clock. */
bool replay_choose_machine(const replay_options *options, const fdc_trace_header *header,
                           fdc_disk *disk, replay_machine *machine, fdcd_problem *problem);

/* Gives `unit` the drive that this board would have for a disk of that shape. */
void usual_drive_shape(fdc_board_kind board, unsigned cylinders, unsigned sides, fdc_unit *unit);

#endif
