/* What goes on between commands: overlapped seeks, the polling of READY, and their interrupts. */
#include "upd765_private.h"

enum {
    POLL_MICROSECONDS = 1024
};

static const fdc_drive *drive_of(const fdc_upd765 *chip, const fdc_cable *cable, unsigned number) {
    return &cable->drives[number & chip->unit_mask];
}

static void interrupt(fdc_upd765 *chip, const fdc_cable *cable, unsigned number, uint8_t st0) {
    fdc_upd_unit *unit = &chip->units[number];
    unit->ready = upd_drive_ready(drive_of(chip, cable, number));
    unit->dropped = false;
    unit->st0 = (uint8_t)(st0 | number);
    unit->interrupting = true;
    unit->interrupted_at = cable->now;
    unit->step_due = FDC_NEVER;
}

void fdc_upd_start_seek(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_upd_unit *unit = &chip->units[chip->command[UPD_SELECT] & UPD_SELECT_UNIT];
    unit->recalibrating = upd_command(chip) == FDC_UPD_RECALIBRATE;
    unit->target = unit->recalibrating ? 0 : chip->command[2];
    if (unit->recalibrating)
        unit->cylinder = 0;
    unit->steps = 0;
    unit->seek_busy = true;
    unit->interrupting = false;
    unit->step_due = cable->now;
}

void fdc_upd_seek_event(fdc_upd765 *chip, fdc_cable *cable, unsigned number) {
    fdc_upd_unit *unit = &chip->units[number];
    const fdc_drive *drive = drive_of(chip, cable, number);
    unsigned most_steps = chip->is_82077 ? 79 : 77;
    if (!upd_drive_turns(drive)) {
        interrupt(chip, cable, number, FDC_ST0_SEEK_END | FDC_ST0_ABNORMAL | FDC_ST0_NOT_READY);
    } else if (unit->recalibrating ? fdc_drive_track00(drive) : unit->cylinder == unit->target) {
        interrupt(chip, cable, number, FDC_ST0_SEEK_END);
    } else if (unit->recalibrating && unit->steps == most_steps) {
        interrupt(chip, cable, number,
                  FDC_ST0_SEEK_END | FDC_ST0_ABNORMAL | FDC_ST0_EQUIPMENT_CHECK);
    } else {
        bool inwards = unit->target > unit->cylinder;
        if (!unit->recalibrating)
            unit->cylinder = (uint8_t)(unit->cylinder + (inwards ? 1 : -1));
        unit->steps++;
        unit->step_due = cable->now + upd_time(chip, (16U - chip->step_rate) * 1000);
        fdc_channel_flush(&chip->channel, cable);
        fdc_cable_step(cable, number & chip->unit_mask, inwards);
        if (chip->state >= UPD_FIND_ID && drive == fdc_cable_drive(cable))
            chip->due = fdc_channel_retune(&chip->channel, cable);
    }
}

static bool is_ready(const fdc_upd765 *chip, const fdc_cable *cable, unsigned number) {
    return upd_drive_ready(drive_of(chip, cable, number));
}

static bool has_changed(const fdc_upd765 *chip, const fdc_cable *cable, unsigned number) {
    const fdc_upd_unit *unit = &chip->units[number];
    return !unit->seek_busy && (unit->dropped || unit->ready != is_ready(chip, cable, number));
}

/* The chip polls all the time, but only a round that finds something needs an event. A real drive
 * takes many rounds to get READY back and ours none, so the shortest drop counts. */
void fdc_upd_schedule_poll(fdc_upd765 *chip, const fdc_cable *cable) {
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++) {
        if (!has_changed(chip, cable, number))
            continue;
        chip->units[number].dropped |= chip->units[number].ready;
        if (chip->poll_due == FDC_NEVER)
            chip->poll_due = cable->now + upd_time(chip, POLL_MICROSECONDS);
    }
}

void fdc_upd_poll(fdc_upd765 *chip, const fdc_cable *cable) {
    chip->poll_due = FDC_NEVER;
    if (chip->phase != FDC_UPD_COMMAND_PHASE || chip->command_count)
        return;
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++) {
        uint8_t level = is_ready(chip, cable, number) ? 0 : FDC_ST0_NOT_READY;
        if (has_changed(chip, cable, number))
            interrupt(chip, cable, number, FDC_ST0_READY_CHANGED | level);
    }
}

/* Fills the result and returns its length. */
unsigned fdc_upd_sense_interrupt(fdc_upd765 *chip) {
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++) {
        fdc_upd_unit *unit = &chip->units[number];
        if (unit->interrupting) {
            unit->interrupting = unit->seek_busy = false;
            chip->result[0] = unit->st0;
            chip->result[1] = unit->cylinder;
            return 2;
        }
    }
    chip->result[0] = FDC_ST0_INVALID;
    return 1;
}
