/* Bytes that differ: whose are they, if not those of the sector or ID that was asked for? */
#include <string.h>

#include "judge_private.h"

const replay_write *fdc_judge_last_write(const fdc_replay *replay, replay_place place) {
    uint64_t oldest = replay->write_count - FDC_MIN(replay->write_count, REPLAY_WRITES_KEPT);
    for (uint64_t number = replay->write_count; number > oldest; number--) {
        const replay_write *write = &replay->writes[(number - 1) % REPLAY_WRITES_KEPT];
        if (write->cylinder == place.cylinder && write->side == place.side &&
            (write->whole_track || (place.sector >= write->first && place.sector <= write->last)))
            return write;
    }
    return NULL;
}

bool fdc_side_byte_is_guessed(const fdc_replay *replay) {
    replay_place track = replay_here(replay);
    track.sector = REPLAY_NO_SECTOR;
    return replay->stored < STORED_SECTORS && track.side == 1 &&
           !fdc_judge_last_write(replay, track);
}

bool fdc_judge_side_byte(fdc_replay *replay, uint8_t side, const fdc_access *line) {
    bool guessed = side == 1 && fdc_side_byte_is_guessed(replay);
    if (guessed)
        fdc_ledger_enter(replay, &(replay_verdict){.kind = KIND_SIDE_BYTE}, line, NULL);
    return guessed;
}

replay_verdict fdc_judge_read_back(const fdc_replay *replay, replay_verdict verdict,
                                   replay_place place) {
    const replay_write *write = fdc_judge_last_write(replay, place);
    if (write) {
        verdict.kind = KIND_NOT_READ_BACK;
        verdict.culprit = &write->by;
        verdict.follows |= PART_READING;
    }
    return verdict;
}

/* The recording's head is over `there`, and ours is not. */
static replay_verdict other_track(const fdc_replay *replay, replay_place there) {
    if (there.cylinder != replay_here(replay).cylinder)
        return verdict_adrift(fdc_judge_head_at(replay, there));
    bool one_head = replay_drive(replay)->unit.sides == 1;
    return verdict_adrift((replay_verdict){.kind = one_head ? KIND_DRIVE_SIDES : KIND_SIDE_SELECT,
                                           .there = there,
                                           .adopt = ADOPT_HEAD});
}

static bool is_this_track(const fdc_replay *replay, replay_place there) {
    replay_place here = replay_here(replay);
    return there.cylinder == here.cylinder && there.side == here.side;
}

/* Then it was read here, and one of its other bytes is wrong. */
static bool has_crc_of_this_track(fdc_replay *replay, replay_bytes id) {
    const fdc_scan *scan = replay_scan(replay, fdc_cable_track(&replay->board->cable));
    for (unsigned i = 0; i < scan->count && id.count >= ID_BYTES; i++)
        if (scan->sectors[i].r == id.bytes[ID_R] &&
            scan->sectors[i].id_crc == fdc_get_be16(id.bytes + ID_FIELDS))
            return true;
    return false;
}

replay_verdict fdc_judge_id(fdc_replay *replay, replay_bytes id) {
    replay_verdict verdict = {
        .kind = KIND_ID,
        .covers = COVERS_DATA | COVERS_RESULT,
        .follows = PART_ADDRESSING | PART_DATA_BUS | if_head_is_unconfirmed(replay),
        .doubts = PART_SECTOR_REGISTER,
    };
    replay_place there;
    fdc_sector sector;
    if (!fdc_locate_id(replay, id, &there, &sector) ||
        (!is_this_track(replay, there) && has_crc_of_this_track(replay, id))) {
        verdict.kind = replay->doubts & PART_HEAD ? KIND_NONE : KIND_ID;
        return verdict.kind ? fdc_judge_read_back(replay, verdict, replay_here(replay)) : verdict;
    }
    if (!is_this_track(replay, there))
        return other_track(replay, there);
    if (sector.encoding != fdc_board_channel(replay->board)->encoding)
        return verdict_adrift(verdict_of(KIND_DENSITY_IGNORED, 0));
    if (id.count > ID_H && id.bytes[ID_H] != sector.h) {
        if (!fdc_side_byte_is_guessed(replay))
            return fdc_judge_read_back(replay, verdict, there);
        return (replay_verdict){.kind = KIND_SIDE_BYTE, .covers = COVERS_DATA};
    }
    if (id.count <= ID_FIELDS) /* the chip passes this ID by */
        return verdict_adrift(verdict_of(KIND_CRC_ERROR, 0));
    uint8_t low = id.count > ID_FIELDS + 1 ? id.bytes[ID_FIELDS + 1] : (uint8_t)sector.id_crc;
    return (replay_verdict){.kind = KIND_READ_ADDRESS_CRC,
                            .theirs = id.bytes[ID_FIELDS] << 8 | low,
                            .ours = sector.id_crc,
                            .covers = COVERS_DATA};
}

bool fdc_judge_elsewhere(fdc_replay *replay, replay_bytes data, replay_verdict *verdict) {
    const uint8_t *asked = replay->exchange.id;
    replay_place there;
    fdc_sector sector;
    if (!fdc_locate_sector(replay, replay_drive(replay)->unit.disk, data, &there, &sector))
        return false;
    bool numbered = sector.r == asked[ID_R], same_id = numbered && sector.c == asked[ID_C];
    if (same_id && is_this_track(replay, there))
        return false;
    bool moved = replay->moves.unconfirmed || replay->doubts & PART_HEAD;
    if (same_id || (numbered && moved && there.cylinder != replay_here(replay).cylinder)) {
        *verdict = other_track(replay, there);
        return true;
    }
    if (numbered && is_this_track(replay, there)) {
        *verdict = (replay_verdict){.kind = KIND_CYLINDER_COMPARE,
                                    .theirs = asked[ID_C],
                                    .ours = sector.c,
                                    .follows = if_head_is_unconfirmed(replay)};
    } else {
        *verdict = (replay_verdict){.kind = KIND_WRONG_SECTOR, .there = there};
        *verdict = fdc_judge_read_back(replay, *verdict, there);
        if (verdict->kind == KIND_WRONG_SECTOR)
            *verdict = fdc_judge_read_back(replay, *verdict, replay_here(replay));
    }
    if (replay->doubts & (numbered ? PART_TRACK_REGISTER | PART_HEAD : PART_SECTOR_REGISTER))
        verdict->kind = KIND_NONE;
    *verdict = verdict_adrift(*verdict);
    return true;
}

/* Each importer of a TR-DOS archive fills the system sector and the free space in its own way. */
static bool is_made_up(const fdc_replay *replay, replay_bytes theirs, replay_bytes ours) {
    enum {
        SYSTEM_SECTOR = 9,
        TRDOS_MARK_AT = 0xE7
    };
    replay_place here = replay_here(replay);
    if (replay->stored != STORED_FILES || replay->exchange.whole_track ||
        fdc_judge_last_write(replay, here))
        return false;
    if (here.cylinder || here.side || here.sector != SYSTEM_SECTOR)
        return !ours.bytes[0] && !memcmp(ours.bytes, ours.bytes + 1, ours.count - 1);
    return FDC_MIN(theirs.count, ours.count) <= TRDOS_MARK_AT ||
           theirs.bytes[TRDOS_MARK_AT] == ours.bytes[TRDOS_MARK_AT];
}

replay_verdict fdc_judge_data(const fdc_replay *replay, replay_bytes theirs, replay_bytes ours) {
    size_t count = FDC_MIN(theirs.count, ours.count);
    bool telling = fdc_bytes_are_telling(theirs) && fdc_bytes_are_telling(ours);
    replay_verdict verdict = {.kind = KIND_DATA_SHIFTED, .covers = COVERS_DATA};
    if (telling && !memcmp(theirs.bytes + 1, ours.bytes, count - 1))
        verdict.theirs = 1;
    else if (telling && !memcmp(theirs.bytes, ours.bytes + 1, count - 1))
        verdict.theirs = -1;
    if (verdict.theirs)
        return fdc_judge_read_back(replay, verdict, replay_here(replay));
    if (is_made_up(replay, theirs, ours))
        return (replay_verdict){
            .covers = COVERS_DATA, .tolerated = true, .tolerance = FDC_TOLERATED_GAP_BYTES};
    verdict.kind = KIND_SECTOR_DATA;
    verdict.follows =
        telling && !replay->plan.late && !fdc_locate_is_spent(replay) ? 0 : PART_ADDRESSING;
    verdict.covers |= COVERS_RESULT;
    return fdc_judge_read_back(replay, verdict, replay_here(replay));
}
