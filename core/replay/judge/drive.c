/* Differences of the drive's state: where the head is, and the drive's lines. */
#include "judge_private.h"

/* How long a disk may take to come up to speed, or to stop. */
#define SPIN_TIME FDC_MS(1000)

/* The head has been sent past where some drives stop, and is now where such a stop leaves it. */
static bool stop_explains(const fdc_replay *replay, unsigned theirs) {
    enum {
        EARLIEST_STOP_OF_40 = 39,
        EARLIEST_STOP_OF_80 = 79
    };
    const fdc_drive *drive = replay_drive(replay);
    unsigned furthest = replay->moves.furthest, stop = fdc_drive_last_cylinder(drive);
    if (theirs > drive->cylinder)
        return furthest > stop && theirs - drive->cylinder <= furthest - stop;
    unsigned their_stop = FDC_MIN(furthest, stop) - (drive->cylinder - theirs);
    bool past_the_disk = !drive->unit.disk || furthest >= drive->unit.disk->cylinders;
    /* A head that is back on cylinder 0 may have had steps to spare. */
    if (their_stop > FDC_MOST_CYLINDERS_IN_A_40 && theirs)
        return their_stop >= EARLIEST_STOP_OF_80;
    return their_stop >= EARLIEST_STOP_OF_40 &&
           (furthest > FDC_MOST_CYLINDERS_IN_A_40 || past_the_disk);
}

replay_verdict fdc_judge_head_at(const fdc_replay *replay, replay_place there) {
    const replay_moves *moves = &replay->moves;
    replay_verdict verdict = {.kind = KIND_HEAD_POSITION,
                              .theirs = there.cylinder,
                              .ours = replay_drive(replay)->cylinder,
                              .there = there,
                              .adopt = ADOPT_HEAD,
                              .doubts = PART_TRACK_REGISTER};
    /* A step the other way makes two cylinders, unless one head stood at the outer stop. */
    bool met_track0 = !there.cylinder || moves->past_track0.number == moves->step.number;
    if (replay->doubts & (PART_HEAD | PART_TRACK_REGISTER)) {
        verdict.kind = KIND_NONE;
    } else if (moves->ignored.access.line) {
        verdict.kind = KIND_COMMAND_WHILE_BUSY;
        verdict.culprit = &moves->ignored;
    } else if (moves->step.access.line && (verdict.theirs - verdict.ours) * moves->step_way < 0 &&
               (met_track0 || (verdict.theirs - verdict.ours) % 2 == 0)) {
        verdict.kind = KIND_STEP_DIRECTION;
        verdict.culprit = &moves->step;
        verdict.adopt |= moves->step.number == moves->last.number ? ADOPT_DIRECTION : 0;
    } else if (moves->unconfirmed) {
        verdict.culprit = &moves->last;
        if (stop_explains(replay, there.cylinder))
            verdict.kind = KIND_END_STOP;
        else
            verdict.follows = PART_HEAD; /* such as a wrong track register */
    }
    return verdict;
}

replay_verdict fdc_judge_track0(const fdc_replay *replay, bool theirs) {
    const fdc_drive *drive = replay_drive(replay);
    if (replay->doubts & PART_HEAD)
        return (replay_verdict){0};
    replay_verdict verdict = {.kind = KIND_TRACK0, .follows = if_head_is_unconfirmed(replay)};
    if (!drive->unit.disk || !replay->moves.unconfirmed)
        return verdict;
    unsigned stop = fdc_drive_last_cylinder(drive), furthest = replay->moves.furthest;
    if (theirs ? stop_explains(replay, 0) : furthest > stop) {
        verdict = fdc_judge_head_at(replay, (replay_place){.cylinder = !theirs});
        verdict.follows |= PART_TRACK0;
        verdict.doubts |= PART_HEAD;
    }
    return verdict;
}

replay_verdict fdc_judge_ready(const fdc_replay *replay, bool theirs) {
    if (!replay_is_wd179x(replay)) {
        bool lately =
            replay->motor_switched && replay->trace_time < replay->motor_switched + SPIN_TIME;
        /* It is still starting, or still running down. */
        if (lately && !(theirs && replay_drive(replay)->motor))
            return verdict_tolerated(FDC_TOLERATED_READY_CHANGE);
    }
    return (replay_verdict){.kind = replay->doubts & PART_READY ? KIND_NONE : KIND_READY,
                            .theirs = theirs};
}

replay_verdict fdc_judge_protection(const fdc_replay *replay, bool theirs) {
    if (theirs && !replay->seen_writable)
        return (replay_verdict){
            .kind = KIND_PROTECTED_DISK, .follows = PART_PROTECTION, .adopt = ADOPT_PROTECTION};
    return verdict_of(KIND_WRITE_PROTECT, 0);
}

replay_verdict fdc_judge_sector_flag(const fdc_replay *replay, replay_kind kind) {
    const replay_write *write = fdc_judge_last_write(replay, replay_here(replay));
    bool reads = replay->exchange.transfer == TRANSFER_READ;
    return (replay_verdict){.kind = kind, .culprit = write && reads ? &write->by : NULL};
}
