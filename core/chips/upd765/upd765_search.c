/* Which sector comes next: the search for its ID, and the way on from one to another. */
#include <string.h>

#include "upd765_private.h"

enum {
    ID_BYTES = 6,
    BAD_CYLINDER = 0xFF
};

void fdc_upd_give_up(fdc_upd765 *chip, fdc_cable *cable) {
    const fdc_findings *findings = &chip->findings;
    chip->st1 |= findings->ids ? FDC_ST1_NO_DATA : FDC_ST1_MISSING_MARK;
    if (upd_command(chip) == FDC_UPD_READ_ID && findings->bad_crc)
        chip->st1 |= FDC_ST1_DATA_ERROR;
    fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
}

static void find_id(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->pulses >= UPD_SEARCH_PULSES)
        fdc_upd_give_up(chip, cable);
    else
        upd_enter(chip, UPD_FIND_ID, fdc_channel_hunt(&chip->channel, cable));
}

void fdc_upd_start_search(fdc_upd765 *chip, fdc_cable *cable) {
    chip->pulses = 0;
    chip->findings = (fdc_findings){.bytes = chip->findings.bytes};
    find_id(chip, cable);
}

static bool id_matches(fdc_upd765 *chip, const uint8_t *id) {
    fdc_findings *findings = &chip->findings;
    findings->on_cylinder += id[UPD_C] == chip->id[UPD_C];
    findings->numbered += id[UPD_C] == chip->id[UPD_C] && id[UPD_R] == chip->id[UPD_R];
    bool matches = memcmp(id, chip->id, sizeof chip->id) == 0;
    findings->matched += matches;
    return matches;
}

static void check_for_read_id(fdc_upd765 *chip, fdc_cable *cable, const uint8_t *id, bool sound) {
    if (sound) {
        memcpy(chip->id, id, sizeof chip->id);
        fdc_upd_finish(chip, cable, 0);
    } else {
        chip->findings.bad_crc++;
        find_id(chip, cable);
    }
}

static void check_for_sector(fdc_upd765 *chip, fdc_cable *cable, const uint8_t *id, bool sound) {
    if (!id_matches(chip, id)) {
        if (sound && id[UPD_C] != chip->id[UPD_C])
            chip->st2 |=
                FDC_ST2_WRONG_CYLINDER | (id[UPD_C] == BAD_CYLINDER ? FDC_ST2_BAD_CYLINDER : 0);
        find_id(chip, cable);
        return;
    }
    /* The cylinder flags only go with No Data. */
    chip->st2 &= ~(FDC_ST2_WRONG_CYLINDER | FDC_ST2_BAD_CYLINDER);
    if (sound) {
        fdc_upd_start_data(chip, cable);
    } else {
        chip->findings.bad_crc++;
        chip->st1 |= FDC_ST1_DATA_ERROR;
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
    }
}

static void check_id(fdc_upd765 *chip, fdc_cable *cable) {
    uint8_t id[ID_BYTES];
    fdc_channel_read(&chip->channel, cable, id, sizeof id);
    bool sound = chip->channel.crc == 0;
    memcpy(chip->findings.id, id, sizeof chip->findings.id);
    chip->findings.ids++;
    if (upd_command(chip) == FDC_UPD_READ_ID) {
        check_for_read_id(chip, cable, id, sound);
    } else if (upd_command(chip) == FDC_UPD_READ_TRACK) { /* it notes faults, and reads on */
        chip->st1 |=
            (id_matches(chip, id) ? 0 : FDC_ST1_NO_DATA) | (sound ? 0 : FDC_ST1_DATA_ERROR);
        fdc_upd_start_data(chip, cable);
    } else {
        check_for_sector(chip, cable, id, sound);
    }
}

void fdc_upd_search_event(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->state == UPD_READ_ID)
        check_id(chip, cable);
    else if (chip->channel.found)
        upd_enter(chip, UPD_READ_ID, fdc_channel_skip(&chip->channel, ID_BYTES));
    else
        find_id(chip, cable);
}

/* The result-phase table: C, H and R name the sector that would come next. */
static void advance_id(fdc_upd765 *chip, bool at_eot, bool multi_track, bool to_other_head) {
    if (!at_eot) {
        chip->id[UPD_R] += upd_is_scan(chip) ? chip->command[UPD_STP] : 1;
        return;
    }
    chip->id[UPD_R] = 1;
    chip->id[UPD_H] ^= multi_track;
    chip->id[UPD_C] += !to_other_head;
}

void fdc_upd_end_sector(fdc_upd765 *chip, fdc_cable *cable) {
    bool at_eot = chip->id[UPD_R] == chip->command[UPD_EOT];
    bool multi_track = chip->command[UPD_OPCODE] & FDC_UPD_FLAG_MULTI_TRACK;
    bool to_other_head = at_eot && multi_track && cable->side == 0 && !(chip->id[UPD_H] & 1);
    if (at_eot && !to_other_head && !chip->terminal_count) {
        /* Without terminal count the result names the last sector, as the +3 shows. */
        chip->st1 |= upd_is_scan(chip) ? 0 : FDC_ST1_END_OF_CYLINDER;
        fdc_upd_finish(chip, cable, upd_is_scan(chip) ? 0 : FDC_ST0_ABNORMAL);
        return;
    }
    advance_id(chip, at_eot, multi_track, to_other_head);
    if (chip->terminal_count) {
        fdc_upd_finish(chip, cable, chip->st1 ? FDC_ST0_ABNORMAL : 0);
        return;
    }
    if (!upd_drive_ready(fdc_cable_drive(cable))) {
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL | FDC_ST0_NOT_READY);
        return;
    }
    if (to_other_head) {
        cable->side = 1;
        fdc_channel_tune(&chip->channel, cable);
    }
    fdc_upd_start_search(chip, cable);
}
