/* Type I: Restore, Seek and the Step commands. The chip works on its registers a bit at a time.
 * Force Interrupt cannot stop that, so they change here at once, and what follows waits. */
#include "wd179x_private.h"

/* How many words of the microcode each part takes. */
enum {
    BRANCH_WORDS = 3,   /* 037 to 049, or to 042 */
    LOAD_WORDS = 9,     /* Restore's 051 and 052 */
    COMPARE_WORDS = 11, /* 053 to 055 */
    COUNT_WORDS = 59,   /* 057, 043 and 044 */
    PULSE_WORDS = 4,    /* 045 to 066 */
    CLEAR_WORDS = 10,   /* 045 to 047 */
    END_WORDS = 3,      /* on through 075 */
    NEXT_PULSE_WORDS = COMPARE_WORDS + COUNT_WORDS + PULSE_WORDS,
};

static void spend(fdc_wd179x *chip, const fdc_cable *cable, wd_state state, unsigned words) {
    wd_delay(chip, cable, state, wd_word_cycles(chip, words));
}

/* `words` have to pass before this part, here and in `seek`. */
static void step(fdc_wd179x *chip, fdc_cable *cable, bool update_track, unsigned words) {
    if (update_track) {
        chip->track = (uint8_t)(chip->track + (chip->inwards ? 1 : -1));
        words += COUNT_WORDS;
    }
    if (!chip->inwards && fdc_drive_track00(fdc_cable_drive(cable))) {
        chip->track = 0;
        spend(chip, cable, WD_ARRIVE, words + CLEAR_WORDS + END_WORDS);
    } else {
        spend(chip, cable, WD_COUNT_TRACK, words + PULSE_WORDS);
    }
}

static void seek(fdc_wd179x *chip, fdc_cable *cable, unsigned words) {
    if (chip->track != chip->data) {
        chip->inwards = chip->data > chip->track;
        step(chip, cable, true, words + COMPARE_WORDS);
    } else if (chip->command < FDC_WD_SEEK && !fdc_drive_track00(fdc_cable_drive(cable)) &&
               !fdc_wd179x_is_vg93(chip)) {
        fdc_wd_finish(chip, cable, FDC_WD_SEEK_ERROR);
    } else {
        spend(chip, cable, WD_ARRIVE, words + COMPARE_WORDS + END_WORDS);
    }
}

void fdc_wd_start_type1(fdc_wd179x *chip, fdc_cable *cable) {
    fdc_wd_command command = fdc_wd179x_decode(chip->command);
    chip->head_load = chip->command & FDC_WD_FLAG_HEAD_LOAD;
    if (command == FDC_WD_RESTORE) { /* a seek from 255 to 0, which TRACK00 cuts short */
        chip->track = 0xFF;
        chip->data = 0;
        seek(chip, cable, BRANCH_WORDS + LOAD_WORDS);
    } else if (command == FDC_WD_SEEK) {
        seek(chip, cable, BRANCH_WORDS);
    } else {
        if (command != FDC_WD_STEP)
            chip->inwards = command == FDC_WD_STEP_IN;
        step(chip, cable, chip->command & FDC_WD_FLAG_UPDATE, BRANCH_WORDS);
    }
}

/* Words 074 and 088 tell a seek from a single step by bits 6 and 5 alone. */
static bool seeks(const fdc_wd179x *chip) {
    return !(chip->command & FDC_WD_STEP_OUT);
}

/* A timer spaces a seek's pulses, so the work for the next one is part of the step time. */
static void pulse(fdc_wd179x *chip, fdc_cable *cable) {
    static const unsigned step_cycles[] = {6000, 12000, 20000, 30000};
    unsigned work = seeks(chip) ? wd_word_cycles(chip, NEXT_PULSE_WORDS) : 0;
    fdc_cable_step(cable, cable->unit, chip->inwards);
    wd_delay(chip, cable, WD_STEP_DELAY, step_cycles[chip->command & 3] - work);
}

void fdc_wd_seek_event(fdc_wd179x *chip, fdc_cable *cable) {
    if (chip->state == WD_COUNT_TRACK)
        pulse(chip, cable);
    else if (chip->state == WD_STEP_DELAY && seeks(chip))
        seek(chip, cable, 0);
    else if (chip->command & FDC_WD_FLAG_VERIFY)
        fdc_wd_load_head(chip, cable, true);
    else
        fdc_wd_finish(chip, cable, 0);
}
