/* Type I: Restore, Seek and the Step commands. */
#include "wd179x_private.h"

static void arrive(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->command & FDC_WD_FLAG_VERIFY)
        fdc_wd_load_head(chip, cable, true);
    else
        fdc_wd_finish(chip, cable, 0);
}

static void step(fdc_wd179x *chip, fdc_cable *cable, bool update_track) {
    static const unsigned step_cycles[] = {6000, 12000, 20000, 30000};
    if (update_track)
        chip->track = (uint8_t)(chip->track + (chip->inwards ? 1 : -1));
    if (!chip->inwards && fdc_drive_track00(fdc_cable_drive(cable))) {
        chip->track = 0;
        arrive(chip, cable);
        return;
    }
    fdc_cable_step(cable, cable->unit, chip->inwards);
    wd_delay(chip, cable, WD_STEP_DELAY, step_cycles[chip->command & 3]);
}

static void seek(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->track != chip->data) {
        chip->inwards = chip->data > chip->track;
        step(chip, cable, true);
    } else if (chip->command < FDC_WD_SEEK && !fdc_drive_track00(fdc_cable_drive(cable))) {
        fdc_wd_finish(chip, cable, FDC_WD_SEEK_ERROR);
    } else {
        arrive(chip, cable);
    }
}

void fdc_wd_start_type1(fdc_wd179x *chip, fdc_cable *cable) {
    fdc_wd_command command = fdc_wd179x_decode(chip->command);
    chip->head_load = chip->command & FDC_WD_FLAG_HEAD_LOAD;
    if (command == FDC_WD_RESTORE) { /* a seek from 255 to 0, which TRACK00 cuts short */
        chip->track = 0xFF;
        chip->data = 0;
    }
    if (command <= FDC_WD_SEEK) {
        seek(chip, cable);
        return;
    }
    if (command != FDC_WD_STEP)
        chip->inwards = command == FDC_WD_STEP_IN;
    step(chip, cable, chip->command & FDC_WD_FLAG_UPDATE);
}

void fdc_wd_after_step(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->command < FDC_WD_STEP)
        seek(chip, cable);
    else
        arrive(chip, cable);
}
