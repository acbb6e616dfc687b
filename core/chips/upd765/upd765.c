/* The three phases, the two registers, and the steps that all commands share. */
#include <string.h>

#include "../../base/bytes.h"
#include "upd765_private.h"

/* In microseconds at 8 MHz. */
enum {
    TAKE_BYTE_TIME = 4,
    START_TIME = 48 /* from a command's last byte to its search, with the head loaded */
};

static const struct {
    const char *name;
    unsigned length;
    bool flagless; /* with MT, MF or SK it is invalid */
} COMMANDS[32] = {
    [FDC_UPD_READ_TRACK] = {"Read Track", 9},
    [FDC_UPD_SPECIFY] = {"Specify", 3, true},
    [FDC_UPD_SENSE_DRIVE] = {"Sense Drive Status", 2, true},
    [FDC_UPD_WRITE_DATA] = {"Write Data", 9},
    [FDC_UPD_READ_DATA] = {"Read Data", 9},
    [FDC_UPD_RECALIBRATE] = {"Recalibrate", 2, true},
    [FDC_UPD_SENSE_INTERRUPT] = {"Sense Interrupt Status", 1, true},
    [FDC_UPD_WRITE_DELETED] = {"Write Deleted Data", 9},
    [FDC_UPD_READ_ID] = {"Read ID", 2},
    [FDC_UPD_READ_DELETED] = {"Read Deleted Data", 9},
    [FDC_UPD_FORMAT] = {"Format Track", 6},
    [FDC_UPD_SEEK] = {"Seek", 3, true},
    [FDC_UPD_SCAN_EQUAL] = {"Scan Equal", 9},
    [FDC_UPD_SCAN_LOW] = {"Scan Low or Equal", 9},
    [FDC_UPD_SCAN_HIGH] = {"Scan High or Equal", 9},
};

static bool is_valid(uint8_t opcode) {
    fdc_upd_command command = fdc_upd765_decode(opcode);
    return COMMANDS[command].name && (opcode == command || !COMMANDS[command].flagless);
}

unsigned fdc_upd765_command_length(uint8_t opcode) {
    return is_valid(opcode) ? COMMANDS[fdc_upd765_decode(opcode)].length : 1;
}

const char *fdc_upd765_command_name(uint8_t opcode) {
    return is_valid(opcode) ? COMMANDS[fdc_upd765_decode(opcode)].name : "Invalid";
}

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

static bool writes_disk(const fdc_upd765 *chip) {
    return upd_is_write(chip) || upd_command(chip) == FDC_UPD_FORMAT;
}

static bool takes_data(const fdc_upd765 *chip) {
    return writes_disk(chip) || upd_is_scan(chip);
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

bool fdc_upd765_interrupt(const fdc_upd765 *chip) {
    bool interrupt = chip->result_interrupt || (chip->request && !chip->dma);
    for (unsigned number = 0; number < FDC_MAX_UNITS; number++)
        interrupt |= chip->units[number].interrupting;
    return interrupt;
}

/* Offers the first `count` result bytes; with none, the command is over. */
static void answer(fdc_upd765 *chip, const fdc_cable *cable, unsigned count) {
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
    answer(chip, cable, sizeof chip->result);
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

static const fdc_drive *select_drive(const fdc_upd765 *chip, fdc_cable *cable) {
    cable->unit = chip->command[UPD_SELECT] & chip->unit_mask;
    cable->side = !!(chip->command[UPD_SELECT] & UPD_SELECT_HEAD);
    return fdc_cable_drive(cable);
}

static void start_execution(fdc_upd765 *chip, fdc_cable *cable) {
    const fdc_drive *drive = select_drive(chip, cable);
    chip->phase = FDC_UPD_EXECUTION_PHASE;
    chip->st1 = chip->st2 = 0;
    chip->terminal_count = false;
    chip->sectors = 0;
    chip->findings.refused = !upd_drive_ready(drive);
    chip->channel.encoding = chip->command[UPD_OPCODE] & FDC_UPD_FLAG_MFM ? FDC_MFM : FDC_FM;
    if (chip->command_count == sizeof chip->command)
        memcpy(chip->id, chip->command + UPD_FIRST_ID_BYTE, sizeof chip->id);

    if (chip->findings.refused) {
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL | FDC_ST0_NOT_READY);
    } else if (writes_disk(chip) && fdc_drive_protected(drive)) {
        chip->st1 = FDC_ST1_NOT_WRITABLE;
        fdc_upd_finish(chip, cable, FDC_ST0_ABNORMAL);
    } else {
        unsigned load = chip->load_time ? chip->load_time : 128;
        fdc_time delay = upd_time(chip, cable->now < chip->unload_due ? START_TIME : load * 2000);
        chip->index_due = fdc_drive_next_index(drive, cable->now);
        upd_enter(chip, UPD_LOAD_HEAD, cable->now + delay);
    }
}

static uint8_t sense_drive(const fdc_upd765 *chip, fdc_cable *cable) {
    const fdc_drive *drive = select_drive(chip, cable);
    return (chip->command[UPD_SELECT] & (UPD_SELECT_UNIT | UPD_SELECT_HEAD)) |
           (drive->unit.sides > 1 ? FDC_ST3_TWO_SIDED : 0) |
           (fdc_drive_track00(drive) ? FDC_ST3_TRACK0 : 0) |
           (upd_drive_ready(drive) ? FDC_ST3_READY : 0) |
           (fdc_drive_protected(drive) ? FDC_ST3_WRITE_PROTECTED : 0) |
           (drive->unit.faults.write_fault ? FDC_ST3_FAULT : 0);
}

static void run_command(fdc_upd765 *chip, fdc_cable *cable) {
    fdc_upd_command command = upd_command(chip);
    chip->findings = (fdc_findings){0};
    if (!is_valid(chip->command[UPD_OPCODE])) {
        chip->result[0] = FDC_ST0_INVALID;
        answer(chip, cable, 1);
    } else if (command == FDC_UPD_SPECIFY) {
        chip->step_rate = chip->command[1] >> 4;
        chip->unload_time = chip->command[1] & 0x0F;
        chip->load_time = chip->command[2] >> 1;
        chip->dma = !(chip->command[2] & 1);
        answer(chip, cable, 0);
    } else if (command == FDC_UPD_SENSE_DRIVE) {
        chip->result[0] = sense_drive(chip, cable);
        answer(chip, cable, 1);
    } else if (command == FDC_UPD_SENSE_INTERRUPT) {
        answer(chip, cable, fdc_upd_sense_interrupt(chip));
    } else if (command == FDC_UPD_SEEK || command == FDC_UPD_RECALIBRATE) {
        select_drive(chip, cable);
        fdc_upd_start_seek(chip, cable);
        answer(chip, cable, 0);
    } else {
        start_execution(chip, cable);
    }
}

static void byte_taken(fdc_upd765 *chip, fdc_cable *cable) {
    upd_enter(chip, UPD_IDLE, FDC_NEVER);
    if (chip->command_count == fdc_upd765_command_length(chip->command[UPD_OPCODE]))
        run_command(chip, cable);
}

void fdc_upd765_catch_up(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->state == UPD_TAKE_BYTE && chip->due == cable->now + upd_time(chip, TAKE_BYTE_TIME))
        byte_taken(chip, cable);
}

void fdc_upd765_write(fdc_upd765 *chip, fdc_cable *cable, uint8_t value) {
    fdc_upd765_catch_up(chip, cable);
    if (chip->phase == FDC_UPD_COMMAND_PHASE) {
        if (!fdc_upd765_taking(chip)) {
            chip->command_count++;
            upd_enter(chip, UPD_TAKE_BYTE, cable->now + upd_time(chip, TAKE_BYTE_TIME));
        }
        chip->data = chip->command[chip->command_count - 1] = value;
    } else if (chip->request && takes_data(chip)) {
        chip->data = value;
        chip->request = false;
        chip->findings.bytes++;
    }
}

bool fdc_upd765_write_parameter(fdc_upd765 *chip, fdc_cable *cable, uint8_t value) {
    fdc_time taken = cable->now + upd_time(chip, TAKE_BYTE_TIME);
    if (chip->state != UPD_IDLE || !chip->command_count ||
        chip->command_count + 1 == fdc_upd765_command_length(chip->command[UPD_OPCODE]) ||
        upd_next_disturbance(chip, cable) <= taken)
        return false;
    chip->data = chip->command[chip->command_count++] = value;
    cable->now = taken;
    return true;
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
            answer(chip, cable, 0);
    } else if (chip->request && !takes_data(chip)) {
        chip->request = false;
        chip->findings.bytes++;
    }
    return chip->data;
}

void fdc_upd765_terminal_count(fdc_upd765 *chip, fdc_cable *cable) {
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
    if (chip->request && writes_disk(chip))
        chip->data = 0;
    chip->terminal_count = true;
    chip->request = false;
}

/* A write needs READY throughout, a search a disk that turns, and a field is read to its end. */
static bool can_go_on(const fdc_upd765 *chip, const fdc_drive *drive) {
    if (writes_disk(chip))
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
            byte_taken(chip, cable);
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
