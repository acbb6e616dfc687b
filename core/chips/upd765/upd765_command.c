/* The command phase: taking its bytes, and starting what they ask for. */
#include <string.h>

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
    [FDC_UPD_READ_TRACK] = {"Read Track", 9, false},
    [FDC_UPD_SPECIFY] = {"Specify", 3, true},
    [FDC_UPD_SENSE_DRIVE] = {"Sense Drive Status", 2, true},
    [FDC_UPD_WRITE_DATA] = {"Write Data", 9, false},
    [FDC_UPD_READ_DATA] = {"Read Data", 9, false},
    [FDC_UPD_RECALIBRATE] = {"Recalibrate", 2, true},
    [FDC_UPD_SENSE_INTERRUPT] = {"Sense Interrupt Status", 1, true},
    [FDC_UPD_WRITE_DELETED] = {"Write Deleted Data", 9, false},
    [FDC_UPD_READ_ID] = {"Read ID", 2, false},
    [FDC_UPD_READ_DELETED] = {"Read Deleted Data", 9, false},
    [FDC_UPD_FORMAT] = {"Format Track", 6, false},
    [FDC_UPD_SEEK] = {"Seek", 3, true},
    [FDC_UPD_SCAN_EQUAL] = {"Scan Equal", 9, false},
    [FDC_UPD_SCAN_LOW] = {"Scan Low or Equal", 9, false},
    [FDC_UPD_SCAN_HIGH] = {"Scan High or Equal", 9, false},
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
    } else if (upd_writes_disk(chip) && fdc_drive_protected(drive)) {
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
        fdc_upd_answer(chip, cable, 1);
    } else if (command == FDC_UPD_SPECIFY) {
        chip->step_rate = chip->command[1] >> 4;
        chip->unload_time = chip->command[1] & 0x0F;
        chip->load_time = chip->command[2] >> 1;
        chip->dma = !(chip->command[2] & 1);
        fdc_upd_answer(chip, cable, 0);
    } else if (command == FDC_UPD_SENSE_DRIVE) {
        chip->result[0] = sense_drive(chip, cable);
        fdc_upd_answer(chip, cable, 1);
    } else if (command == FDC_UPD_SENSE_INTERRUPT) {
        fdc_upd_answer(chip, cable, fdc_upd_sense_interrupt(chip));
    } else if (command == FDC_UPD_SEEK || command == FDC_UPD_RECALIBRATE) {
        select_drive(chip, cable);
        fdc_upd_start_seek(chip, cable);
        fdc_upd_answer(chip, cable, 0);
    } else {
        start_execution(chip, cable);
    }
}

void fdc_upd_byte_taken(fdc_upd765 *chip, fdc_cable *cable) {
    upd_enter(chip, UPD_IDLE, FDC_NEVER);
    if (chip->command_count == fdc_upd765_command_length(chip->command[UPD_OPCODE]))
        run_command(chip, cable);
}

void fdc_upd765_catch_up(fdc_upd765 *chip, fdc_cable *cable) {
    if (chip->state == UPD_TAKE_BYTE &&
        (!chip->paced || chip->due == cable->now + upd_time(chip, TAKE_BYTE_TIME)))
        fdc_upd_byte_taken(chip, cable);
}

void fdc_upd_command_byte(fdc_upd765 *chip, const fdc_cable *cable, uint8_t value) {
    if (!fdc_upd765_taking(chip)) {
        chip->command_count++;
        upd_enter(chip, UPD_TAKE_BYTE, cable->now + upd_time(chip, TAKE_BYTE_TIME));
    }
    chip->data = chip->command[chip->command_count - 1] = value;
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
