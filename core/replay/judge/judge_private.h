#ifndef FDC_REPLAY_JUDGE_PRIVATE_H
#define FDC_REPLAY_JUDGE_PRIVATE_H

#include "judge.h"

/* A line of a finding, and the command at fault. */
enum {
    EXCERPT_BEFORE = 5,
    EXCERPT_AFTER = 3
};

static inline replay_verdict verdict_of(replay_kind kind, uint8_t bits) {
    return (replay_verdict){.kind = kind, .bits = bits};
}

static inline replay_verdict verdict_tolerated(fdc_tolerance kind) {
    return (replay_verdict){.tolerated = true, .tolerance = kind};
}

/* The same, for a command that takes another course from here on. */
static inline replay_verdict verdict_adrift(replay_verdict verdict) {
    verdict.adopt |= ADOPT_COURSE;
    verdict.covers = COVERS_ALL;
    verdict.bits = 0;
    return verdict;
}

/* PART_HEAD, unless an ID has shown where the head is since it last moved. */
static inline unsigned if_head_is_unconfirmed(const fdc_replay *replay) {
    return replay->moves.moved ? PART_HEAD : 0;
}

/* drive.c */
replay_verdict fdc_judge_head_at(const fdc_replay *replay, replay_place there);
replay_verdict fdc_judge_track0(const fdc_replay *replay, bool theirs);
replay_verdict fdc_judge_ready(const fdc_replay *replay, bool theirs);
replay_verdict fdc_judge_protection(const fdc_replay *replay, bool theirs);
/* A flag that tells of a sector's marks or CRC, which a write may have left wrong. */
replay_verdict fdc_judge_sector_flag(const fdc_replay *replay, replay_kind kind);

/* locate.c: where on the disk the recording's bytes are. */
typedef struct {
    const uint8_t *bytes;
    size_t count;
} replay_bytes;
bool fdc_bytes_are_telling(replay_bytes bytes);
/* Whether it has given up searching the whole disk. */
bool fdc_locate_is_spent(const fdc_replay *replay);
bool fdc_locate_id(fdc_replay *replay, replay_bytes id, replay_place *there, fdc_sector *sector);
bool fdc_locate_sector(fdc_replay *replay, const fdc_disk *disk, replay_bytes data,
                       replay_place *there, fdc_sector *sector);

/* transfer.c. False if the transfer moves the same bytes as the chip's, as far as `difference`
 * shows. */
bool fdc_judge_transfer(fdc_replay *replay, const replay_difference *difference,
                        replay_verdict *verdict);

/* The recording reports a lost byte at `end`, as our chip does, but its host was not to blame. */
void fdc_judge_missing_request(fdc_replay *replay, const fdc_access *end);

/* content.c */
/* The latest write of the trace that covers `place`, or NULL. */
const replay_write *fdc_judge_last_write(const fdc_replay *replay, replay_place place);
replay_verdict fdc_judge_id(fdc_replay *replay, replay_bytes id);
/* False if the recording's transfer reached no other sector than ours. */
bool fdc_judge_elsewhere(fdc_replay *replay, replay_bytes data, replay_verdict *verdict);
replay_verdict fdc_judge_data(const fdc_replay *replay, replay_bytes theirs, replay_bytes ours);
/* `verdict`, unless the trace itself wrote what is now found wrong. */
replay_verdict fdc_judge_read_back(const fdc_replay *replay, replay_verdict verdict,
                                   replay_place place);
/* Whether the side byte of the IDs under the head is our own guess. */
bool fdc_side_byte_is_guessed(const fdc_replay *replay);

replay_verdict fdc_judge_wd179x(fdc_replay *replay, const replay_difference *difference);
replay_verdict fdc_judge_upd765(fdc_replay *replay, const replay_difference *difference);

/* timing.c */
void fdc_judge_overtime(fdc_replay *replay);
/* The running command and the one before it have given two IDs within `theirs`. */
void fdc_judge_id_pace(fdc_replay *replay, fdc_time theirs);
void fdc_judge_pace(fdc_replay *replay, const fdc_access *access);

/* excerpt.c: adds `line` to the finding, with those of its neighbours that are still at hand. */
void fdc_excerpt_around(const fdc_replay *replay, const fdc_access *line, unsigned before,
                        unsigned after, fdc_replay_finding *finding);
void fdc_excerpt_add(const fdc_access *line, fdc_replay_finding *finding);

#endif
