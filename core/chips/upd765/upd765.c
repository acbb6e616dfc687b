/* The two registers, the result phase, and the steps that all commands share. */
#include <string.h>

#include "../../base/bytes.h"
#include "upd765_private.h"

void fdc_upd765_init(fdc_upd765 *chip, bool is_82077, unsigned mhz, unsigned unit_mask) {
    *chip = (fdc_upd765){.is_82077 = is_82077,
                         .mhz = mhz,
                         .unit_mask = unit_mask,
                         .load_time = 1,
                         .due = FDC_NEVER,
                         .index_due = FDC_NEVER,
                         .poll_due = FDC_NEVER,
                         .channel = {.cell_time = 8000 / mhz, .detector = FDC_DETECTOR_UPD765}};
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        chip->units[number].step_due = FDC_NEVER;
}

static bool takes_data(const fdc_upd765 *chip) {
    return upd_writes_disk(chip) || upd_is_scan(chip);
}

uint8_t fdc_upd765_status(const fdc_upd765 *chip) {
    uint8_t status = 0;
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        status |= (uint8_t)(chip->units[number].seek_busy << number);
    if (chip->phase == FDC_UPD_COMMAND_PHASE)
        return status | (fdc_upd765_taking(chip) ? 0 : FDC_MSR_REQUEST) |
               (chip->command_count ? FDC_MSR_BUSY : 0);
    status |= FDC_MSR_BUSY;
    if (chip->phase == FDC_UPD_RESULT_PHASE)
        return status | FDC_MSR_REQUEST | FDC_MSR_TO_HOST;
    if (chip->dma || chip->state == UPD_LOAD_HEAD)
        return status;
    return status | FDC_MSR_EXECUTION | (chip->request ? FDC_MSR_REQUEST : 0) |
           (takes_data(chip) ? 0 : FDC_MSR_TO_HOST);
}

uint8_t fdc_upd765_read_status(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_upd765_catch_up(chip, cable);
    chip->paced |= chip->phase == FDC_UPD_COMMAND_PHASE && chip->command_count;
    return fdc_upd765_status(chip);
}

bool fdc_upd765_interrupt(const fdc_upd765 *chip) {
    bool interrupt = chip->result_interrupt || (chip->request && !chip->dma);
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        interrupt |= chip->units[number].interrupting;
    return interrupt;
}

/* Offers the first `count` result bytes; with none, the command is over. */
void fdc_upd_answer(fdc_upd765 *chip, const fdc_cable *cable, unsigned count) {
    chip->phase = count ? FDC_UPD_RESULT_PHASE : FDC_UPD_COMMAND_PHASE;
    chip->result_count = count;
    chip->result_read = chip->command_count = 0;
    if (!count)
        fdc_upd_schedule_poll(chip, cable);
}

void fdc_upd_finish(fdc_upd765 *chip, fdc_cable *cable, uint8_t st0) {
    fdc_channel_close_gate(&chip->channel, cable);
    if (chip->state != UPD_IDLE) {
        unsigned unload = chip->unload_time ? chip->unload_time : 16;
        chip->unload_due = cable->now + upd_time(chip, unload * 16000);
    }
    chip->st0 =
        st0 | (cable->side ? UPD_SELECT_HEAD : 0) | (chip->command[UPD_SELECT] & UPD_SELECT_UNIT);
    chip->result[0] = chip->st0;
    chip->result[1] = chip->st1;
    chip->result[2] = chip->st2;
    memcpy(chip->result + 3, chip->id, sizeof chip->id);
    chip->request = false;
    chip->result_interrupt = true;
    chip->index_due = FDC_NEVER;
    upd_enter(chip, UPD_IDLE, FDC_NEVER);
    fdc_upd_answer(chip, cable, sizeof chip->result);
}

/* False, with the command ended, if the drive answers the write gate with a fault. */
bool fdc_upd_open_gate(fdc_upd765 *chip, fdc_cable *cable, bool whole_track) {
    if (fdc_cable_drive(cable)->unit.faults.write_fault) {
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL | FDC_ST0_EQUIPMENT_CHECK);
        return false;
    }
    fdc_channel_open_gate(&chip->channel, cable, whole_track);
    return true;
}

void fdc_upd765_write(fdc_upd765 *chip, fdc_cable *cable, uint8_t value) {
    fdc_upd765_catch_up(chip, cable);
    if (chip->phase == FDC_UPD_COMMAND_PHASE) {
        fdc_upd_command_byte(chip, cable, value);
        if (!chip->paced)
            fdc_upd_byte_taken(chip, cable);
    } else if (chip->request && takes_data(chip)) {
        chip->data = value;
        chip->request = false;
        chip->findings.bytes++;
    }
}

uint8_t fdc_upd765_peek(const fdc_upd765 *chip) {
    return chip->phase == FDC_UPD_RESULT_PHASE ? chip->result[chip->result_read] : chip->data;
}

uint8_t fdc_upd765_read(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_upd765_catch_up(chip, cable);
    chip->data = fdc_upd765_peek(chip);
    if (chip->phase == FDC_UPD_RESULT_PHASE) {
        chip->result_interrupt = false;
        if (++chip->result_read == chip->result_count)
            fdc_upd_answer(chip, cable, 0);
    } else if (chip->request && !takes_data(chip)) {
        chip->request = false;
        chip->findings.bytes++;
    }
    return chip->data;
}

void fdc_upd765_terminal_count(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_upd765_catch_up(chip, cable);
    if (chip->phase != FDC_UPD_EXECUTION_PHASE || upd_command(chip) == FDC_UPD_READ_ID)
        return;
    /* Between fields the chip stops at once; within one, only a scan does not go on to its end. */
    if (chip->state < UPD_READ_DATA) {
        fdc_upd_finish(chip, cable, 0);
        return;
    }
    if (upd_is_scan(chip) && chip->state == UPD_READ_DATA) {
        fdc_upd_cut_scan(chip, cable);
        return;
    }
    if (chip->request && upd_writes_disk(chip))
        chip->data = 0;
    chip->terminal_count = true;
    chip->request = false;
}

/* A write needs READY throughout, a search a disk that turns, and a field is read to its end. */
static bool can_go_on(const fdc_upd765 *chip, const fdc_drive *drive) {
    if (upd_writes_disk(chip))
        return upd_drive_ready(drive);
    return chip->state >= UPD_READ_DATA || upd_drive_turns(drive);
}

void fdc_upd765_drives_changed(fdc_upd765 *chip, fdc_cable *cable) {
    const fdc_drive *drive = fdc_cable_drive(cable);
    if (chip->phase != FDC_UPD_EXECUTION_PHASE) {
        fdc_upd_schedule_poll(chip, cable);
    } else if (!can_go_on(chip, drive)) {
        fdc_upd_finish(chip, cable, FDC_ST0_READY_CHANGED | FDC_ST0_NOT_READY);
    } else {
        chip->index_due = fdc_drive_next_index(drive, cable->now);
        if (chip->state >= UPD_FIND_ID)
            chip->due = fdc_channel_retune(&chip->channel, cable);
    }
}

static void head_loaded(fdc_upd765 *chip, fdc_cable *cable) {
    if (upd_command(chip) == FDC_UPD_FORMAT || upd_command(chip) == FDC_UPD_READ_TRACK) {
        upd_enter(chip, UPD_WAIT_INDEX, FDC_NEVER);
    } else {
        fdc_channel_tune(&chip->channel, cable);
        fdc_upd_start_search(chip, cable);
    }
}

static void index_pulse(fdc_upd765 *chip, fdc_cable *cable) {
    chip->index_due = fdc_drive_next_index(fdc_cable_drive(cable), cable->now);
    chip->pulses++;
    if (chip->state == UPD_LOAD_HEAD)
        return;
    if (upd_command(chip) == FDC_UPD_FORMAT) {
        fdc_upd_format_index(chip, cable);
    } else if (chip->state == UPD_WAIT_INDEX) { /* Read Track counts its sectors in R */
        chip->id[UPD_R] = 1;
        fdc_channel_tune(&chip->channel, cable);
        fdc_upd_start_search(chip, cable);
        chip->pulses = 1;
    } else if (chip->state == UPD_FIND_ID && chip->pulses >= UPD_SEARCH_PULSES) {
        fdc_upd_give_up(chip, cable);
    }
}

fdc_time fdc_upd765_due(const fdc_upd765 *chip) {
    fdc_time due = FDC_MIN(chip->due, chip->index_due);
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        due = FDC_MIN(due, chip->units[number].step_due);
    return FDC_MIN(due, chip->poll_due);
}

void fdc_upd765_event(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->index_due <= cable->now) {
        index_pulse(chip, cable);
    } else if (chip->due <= cable->now) {
        if (chip->state == UPD_TAKE_BYTE)
            fdc_upd_byte_taken(chip, cable);
        else if (chip->state == UPD_LOAD_HEAD)
            head_loaded(chip, cable);
        else if (chip->state < UPD_FIND_DATA)
            fdc_upd_search_event(chip, cable);
        else if (chip->state < UPD_FORMAT)
            fdc_upd_data_event(chip, cable);
        else
            fdc_upd_format_event(chip, cable);
    } else if (chip->poll_due <= cable->now) {
        fdc_upd_poll(chip, cable);
    } else {
        unsigned number = 0;
        while (number + 1 < FDC_MAX_UNITS && chip->units[number].step_due > cable->now)
            number++;
        fdc_upd_seek_event(chip, cable, number);
    }
}

fdc_time fdc_upd765_search_start(const fdc_upd765 *chip, const fdc_cable *cable) {
    fdc_time lead = fdc_channel_hunt_lead(&chip->channel);
    if (chip->state == UPD_LOAD_HEAD)
        return chip->due + lead;
    return chip->state == UPD_FIND_ID ? cable->now + lead : FDC_NEVER;
}
