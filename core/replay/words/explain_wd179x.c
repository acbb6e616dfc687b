/* Says in words why the WD179x answers otherwise than a trace. */
#include "words.h"

#define SAY(...) fdc_buffer_printf(text, __VA_ARGS__)

static fdc_wd_command command_of(const fdc_wd179x *chip) {
    return fdc_wd179x_decode(chip->command);
}

static bool writes(const fdc_wd179x *chip) {
    return command_of(chip) == FDC_WD_WRITE_SECTOR || command_of(chip) == FDC_WD_WRITE_TRACK;
}

static const char *status_bit_name(const fdc_wd179x *chip, uint8_t bit) {
    static const char *const type1[] = {"Busy",       "Index",       "Track 0",       "CRC Error",
                                        "Seek Error", "Head Loaded", "Write Protect", "Not Ready"};
    static const char *const other[] = {"Busy",
                                        "DRQ",
                                        "Lost Data",
                                        "CRC Error",
                                        "Record Not Found",
                                        "Record Type (deleted mark)",
                                        "Write Protect",
                                        "Not Ready"};
    if (!chip->type1_status && bit == FDC_WD_WRITE_FAULT && writes(chip))
        return "Write Fault";
    return (chip->type1_status ? type1 : other)[__builtin_ctz(bit)];
}

static void why_not_found(const fdc_board *board, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    const fdc_findings *found = &chip->findings;
    if (!found->ids)
        SAY("no ID passed in 5 revolutions: %s", fdc_explain_silence(board, &chip->channel));
    else if (!found->on_cylinder)
        SAY("no ID with track %u passed in 5 revolutions (those here say track %u)", chip->track,
            found->id[0]);
    else if (!found->matched && !found->numbered)
        SAY("no ID with sector %u passed in 5 revolutions", chip->sector);
    else if (!found->matched)
        SAY("the side in the ID of sector %u is not the one that the command asks for",
            chip->sector);
    else if (found->bad_crc == found->matched)
        SAY("every matching ID in 5 revolutions had a wrong CRC");
    else
        SAY("no data mark follows the ID of sector %u within %u bytes", chip->sector,
            fdc_data_window_bytes(chip->channel.encoding));
}

static void why_not_ready(const fdc_board *board, fdc_buffer *text) {
    if (board->chip.wd.pins.reset)
        SAY("bit 2 of port FF holds it in reset");
    else if (fdc_cable_drive(&board->cable)->unit.faults.not_ready)
        SAY("the unit has a not-ready fault");
    else
        SAY("the head is unloaded, and on the Beta128 HLD drives READY (a Type I command without "
            "h, a reset, or 15 idle revolutions unload it)");
}

static void why_set(const fdc_board *board, uint8_t bit, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    bool type1 = chip->type1_status;
    if (bit == FDC_WD_NOT_READY)
        why_not_ready(board, text);
    else if (bit == FDC_WD_WRITE_PROTECT)
        SAY("the disk is write-protected");
    else if (bit == FDC_WD_HEAD_LOADED)
        SAY(type1          ? "HLD and HLT are both on"
            : writes(chip) ? "the drive signals a write fault"
                           : "the sector has a deleted data mark");
    else if (bit == FDC_WD_SEEK_ERROR && type1 && !chip->findings.ids &&
             chip->command < FDC_WD_SEEK && !fdc_drive_track00(fdc_cable_drive(&board->cable)))
        SAY("TRACK00 did not come in 255 steps");
    else if (bit == FDC_WD_NOT_FOUND)
        why_not_found(board, text);
    else if (bit == FDC_WD_CRC_ERROR)
        SAY("the CRC of the %s field is wrong",
            chip->findings.bad_crc && chip->findings.bad_crc == chip->findings.matched ? "ID"
                                                                                       : "data");
    else if (bit == FDC_WD_TRACK00 && type1)
        SAY("the head is on cylinder 0");
    else if (bit == FDC_WD_LOST_DATA)
        SAY("the host did not %s byte %u in time (a byte takes %u us)",
            writes(chip) ? "supply" : "take", chip->findings.first_lost,
            chip->channel.cell_time * fdc_byte_cells(chip->channel.encoding) / 1000);
    else if (bit == FDC_WD_INDEX && type1)
        SAY("the index hole is passing");
    else if (bit == FDC_WD_DRQ)
        SAY("byte %u waits to be %s", chip->findings.bytes + 1, writes(chip) ? "written" : "read");
    else if (!chip->pins.head_engaged && chip->head_load)
        SAY("it waits for HLT, which is bit 3 of port FF");
    else if (!type1 && !fdc_cable_drive(&board->cable)->unit.disk)
        SAY("the selected unit has no disk, so no index pulse ends the command");
    else
        SAY("the command is still running, with %u bytes moved", chip->findings.bytes);
}

/* The error that ended the command, as a clause; nothing if there was none. */
static void how_it_ended(const fdc_board *board, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    uint8_t errors = chip->status & (FDC_WD_WRITE_PROTECT | FDC_WD_NOT_FOUND | FDC_WD_CRC_ERROR |
                                     (writes(chip) ? FDC_WD_WRITE_FAULT | FDC_WD_LOST_DATA : 0));
    if (chip->findings.refused)
        errors = FDC_WD_NOT_READY;
    if (errors) {
        uint8_t bit = (uint8_t)(0x80 >> (__builtin_clz(errors) - 24));
        SAY("the command ended with %s, as ", status_bit_name(chip, bit));
        why_set(board, bit, text);
    } else if (chip->findings.bytes && command_of(chip) != FDC_WD_FORCE_INTERRUPT) {
        SAY("the command ended after %u bytes", chip->findings.bytes);
    } else {
        SAY("no command is running");
    }
}

static void why_no_request(const fdc_board *board, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    if (!fdc_wd179x_busy(chip))
        how_it_ended(board, text);
    else if (!chip->pins.head_engaged || !fdc_cable_drive(&board->cable)->unit.disk)
        why_set(board, FDC_WD_BUSY, text);
    else
        SAY("no byte is due yet");
}

static void why_clear_type1(const fdc_board *board, uint8_t bit, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    const fdc_drive *drive = fdc_cable_drive(&board->cable);
    if (bit == FDC_WD_WRITE_PROTECT)
        SAY("the disk is not write-protected");
    else if (bit == FDC_WD_HEAD_LOADED)
        SAY(chip->head_load ? "HLT, bit 3 of port FF, is off" : "the head is unloaded");
    else if (bit == FDC_WD_TRACK00)
        SAY("the head is on cylinder %u", drive->cylinder);
    else if (bit == FDC_WD_INDEX)
        SAY(!drive->unit.disk ? "the selected unit has no disk"
            : drive->motor    ? "the index hole is elsewhere"
                              : "the motor is off");
    else if (chip->findings.matched)
        SAY("an ID with track %u and a right CRC passed", chip->track);
    else
        SAY("the command verified nothing");
}

static void why_clear(const fdc_board *board, uint8_t bit, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    if (bit == FDC_WD_NOT_READY)
        SAY("the head is loaded, and on the Beta128 HLD drives READY");
    else if (bit == FDC_WD_BUSY)
        how_it_ended(board, text);
    else if (chip->type1_status)
        why_clear_type1(board, bit, text);
    else if (bit == FDC_WD_DRQ)
        why_no_request(board, text);
    else if (chip->findings.refused)
        SAY("the command ended at once, as the drive was not ready");
    else if (bit == FDC_WD_WRITE_PROTECT)
        SAY(writes(chip) ? "the disk is not write-protected" : "a read never sets this bit");
    else if (bit == FDC_WD_DELETED)
        SAY(writes(chip) ? "the drive signals no fault" : "no deleted data mark was read");
    else if (bit == FDC_WD_LOST_DATA)
        SAY("the host served all %u requests in time", chip->findings.bytes);
    else if (chip->command >= FDC_WD_READ_TRACK)
        SAY("a track command looks for no ID and checks no CRC");
    else if (bit == FDC_WD_CRC_ERROR)
        SAY("every CRC that it checked was right");
    else if (chip->findings.matched)
        SAY("the ID with track %u and sector %u passed", chip->findings.id[0],
            chip->findings.id[2]);
    else
        SAY("its search has not reached the fifth index pulse");
}

static void contrast(const char *name, bool ours, fdc_buffer *text) {
    SAY("the trace has %s %s; the chip %s because ", name, ours ? "clear" : "set",
        ours ? "sets it" : "leaves it clear");
}

static void explain_status(const fdc_board *board, uint8_t got, uint8_t bits, fdc_buffer *text) {
    /* The bit that most likely caused the others comes first. */
    static const uint8_t order[] = {0x01, 0x80, 0x40, 0x10, 0x08, 0x20, 0x04, 0x02};
    const uint8_t *bit = order;
    while (!(bits & *bit) && bit < order + sizeof order - 1)
        bit++;
    contrast(status_bit_name(&board->chip.wd, *bit), got & *bit, text);
    (got & *bit ? why_set : why_clear)(board, *bit, text);
}

static void explain_lines(const fdc_board *board, uint8_t got, uint8_t bits, fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    if (bits & FDC_BETA_DRQ) {
        contrast("DRQ", got & FDC_BETA_DRQ, text);
        if (got & FDC_BETA_DRQ)
            why_set(board, FDC_WD_DRQ, text);
        else
            why_no_request(board, text);
        return;
    }
    contrast("INTRQ", got & FDC_BETA_INTRQ, text);
    if (got & FDC_BETA_INTRQ && chip->conditions)
        SAY("a condition of Force Interrupt has been met");
    else if (got & FDC_BETA_INTRQ && !chip->status && !chip->findings.refused)
        SAY("the command has ended");
    else if (got & FDC_BETA_INTRQ)
        how_it_ended(board, text);
    else if (fdc_wd179x_busy(chip))
        why_set(board, FDC_WD_BUSY, text);
    else if (command_of(chip) == FDC_WD_FORCE_INTERRUPT)
        SAY("no condition of Force Interrupt %02X has been met", chip->command);
    else
        SAY(chip->pins.reset ? "it is in reset" : "reading the status has cleared it");
}

static void explain_data(const fdc_board *board, const fdc_access *access, uint8_t got,
                         fdc_buffer *text) {
    static const char *const id_parts[] = {
        "track", "side", "sector", "length code", "CRC's high byte", "CRC's low byte"};
    const fdc_wd179x *chip = &board->chip.wd;
    uint32_t index = chip->findings.bytes;
    if (!chip->drq) {
        SAY("the trace has %02X in the data register; the chip has %02X, and offers no byte "
            "because ",
            access->value, got);
        why_no_request(board, text);
    } else if (!index && chip->findings.first_lost && !fdc_wd179x_busy(chip)) {
        SAY("the trace ends the command without taking a byte; the chip found %s and offered "
            "its bytes, so the data register holds the last of them, %02X",
            command_of(chip) == FDC_WD_READ_ADDRESS ? "an ID" : "what it asked for", got);
    } else if (command_of(chip) == FDC_WD_READ_ADDRESS && index < 6) {
        SAY("the trace has %02X for the ID's %s; the closest ID on this track has %02X",
            access->value, id_parts[index], got);
    } else {
        SAY("the trace has %02X for the data byte at offset %u; the disk has %02X", access->value,
            index, got);
        if (chip->findings.first_lost)
            SAY(", as the host was late for byte %u", chip->findings.first_lost);
    }
}

static void explain_register(const fdc_wd179x *chip, const fdc_access *access, uint8_t got,
                             fdc_buffer *text) {
    bool track = access->reg == FDC_REG_TRACK;
    SAY("the trace has %02X in the %s register; the chip has %02X", access->value,
        track ? "track" : "sector", got);
    if (track)
        SAY(", which only a write to it, Restore, Seek and a Step with u change");
    else if (command_of(chip) == FDC_WD_READ_ADDRESS)
        SAY(", as Read Address puts the ID's track there");
    else
        SAY(", which only a write to it, a reset, Read Address and a multiple transfer change");
}

void fdc_explain_wd179x(const fdc_board *board, const replay_difference *difference,
                        fdc_buffer *text) {
    const fdc_wd179x *chip = &board->chip.wd;
    const fdc_access *access = difference->access;
    uint8_t got = difference->got, bits = difference->bits;
    if (difference->fault == FAULT_INDEX_STUCK)
        SAY("the trace's Index bit does not change for two revolutions; the chip shows a pulse "
            "every 200 ms because the disk is turning");
    else if (access->reg == FDC_REG_STATUS)
        explain_status(board, got, difference->fault == FAULT_NEVER_CAME ? bits & 3 : bits, text);
    else if (access->reg == FDC_REG_LATCH)
        explain_lines(board, got, bits, text);
    else if (access->reg == FDC_REG_DATA)
        explain_data(board, access, got, text);
    else
        explain_register(chip, access, got, text);
}
