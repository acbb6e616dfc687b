/* Says in words why the µPD765 answers otherwise than a trace. */
#include "words.h"

#define SAY(...) fdc_buffer_printf(text, __VA_ARGS__)

typedef struct {
    const char *name, *when_set, *when_clear;
} status_bit;

/* Bit 0 first. A missing reason is worked out from what the command found. */
static const status_bit REGISTERS[4][8] = {
    {{"unit bit 0", "that unit is meant", "another unit is meant"},
     {"unit bit 1", "that unit is meant", "another unit is meant"},
     {"Head", "head 1 was selected at the end", "head 0 was selected at the end"},
     {"Not Ready", "the unit has no disk or does not turn", "the unit has a disk that turns"},
     {"Equipment Check", "the drive signalled a fault, or TRACK00 did not come",
      "the drive signalled no fault"},
     {"Seek End", "a seek has ended", "no seek's end waits to be sensed"},
     {"Abnormal Termination", NULL, "the command ended normally"},
     {"Invalid Command", "the command is invalid, no interrupt waits, or READY has changed",
      "the command is valid"}},
    {{"Missing Address Mark", NULL, "the marks were found"},
     {"Not Writable", "the disk is write-protected", "no write met a protected disk"},
     {"No Data", NULL, "the sector was found, or no ID at all"},
     {"bit 3", "", "it is unused"},
     {"Overrun", NULL, "the host served every request in time"},
     {"Data Error", NULL, "every CRC that it checked was right"},
     {"bit 6", "", "it is unused"},
     {"End of Cylinder", "it passed sector EOT without a terminal count",
      "it ended before it had passed sector EOT"}},
    {{"Missing Data Mark", "no data mark follows the ID", "no data mark was missed"},
     {"Bad Cylinder", "an ID says cylinder FF", "no search failed on an ID of cylinder FF"},
     {"Scan Not Satisfied", "no sector met the condition", "no scan failed"},
     {"Scan Equal Hit", "a sector was equal", "no scan found an equal sector"},
     {"Wrong Cylinder", "the IDs here name another cylinder", "no search failed on the cylinder"},
     {"Data Error in Data Field", "the data's CRC is wrong", "no data CRC was wrong"},
     {"Control Mark", "a sector has the other kind of data mark", "every data mark was as asked"},
     {"bit 7", "", "it is unused"}},
    {{"unit bit 0", "that unit is meant", "another unit is meant"},
     {"unit bit 1", "that unit is meant", "another unit is meant"},
     {"Head", "head 1 is selected", "head 0 is selected"},
     {"Two Side", "the drive has two heads", "the drive has one head"},
     {"Track 0", "the head is on cylinder 0", "the head is not on cylinder 0"},
     {"Ready", "the unit has a disk that turns", "the unit has no disk or does not turn"},
     {"Write Protected", "the disk is write-protected", "the disk is not write-protected"},
     {"Fault", "the drive signals a fault", "the drive signals no fault"}},
};

static void why_it_failed(const fdc_board *board, fdc_buffer *text) {
    const fdc_upd765 *chip = &board->chip.upd;
    const fdc_findings *found = &chip->findings;
    if (chip->st0 & FDC_ST0_NOT_READY)
        SAY("the unit has no disk or does not turn");
    else if (chip->st1 & FDC_ST1_NOT_WRITABLE)
        SAY("the disk is write-protected");
    else if (chip->st1 & FDC_ST1_OVERRUN)
        SAY("the host was late for byte %u", found->first_lost);
    else if (chip->st1 & FDC_ST1_DATA_ERROR)
        SAY("the CRC of the %s field is wrong", chip->st2 & FDC_ST2_DATA_ERROR ? "data" : "ID");
    else if (chip->st2 & FDC_ST2_MISSING_DATA_MARK)
        SAY("no data mark follows the ID of sector %u", chip->id[2]);
    else if (chip->st1 & FDC_ST1_MISSING_MARK)
        SAY("no ID passed before the second index pulse: %s",
            fdc_explain_silence(board, &chip->channel));
    else if (chip->st1 & FDC_ST1_NO_DATA)
        SAY("no ID with C=%u H=%u R=%u N=%u passed before the second index pulse", chip->id[0],
            chip->id[1], chip->id[2], chip->id[3]);
    else if (chip->st1 & FDC_ST1_END_OF_CYLINDER)
        SAY("it passed sector EOT without a terminal count");
    else if (chip->st2 & FDC_ST2_CONTROL_MARK)
        SAY("sector %u has the other kind of data mark", chip->id[2]);
    else
        SAY("it ended after %u bytes", found->bytes);
}

static void explain_status(const fdc_board *board, unsigned number, uint8_t got, uint8_t bits,
                           fdc_buffer *text) {
    unsigned place = 31 - (unsigned)__builtin_clz(bits | 1U);
    const status_bit *bit = &REGISTERS[number][place];
    bool ours = got >> place & 1;
    SAY("the trace has ST%u's %s %s; the chip %s because ", number, bit->name,
        ours ? "clear" : "set", ours ? "sets it" : "leaves it clear");
    const char *reason = ours ? bit->when_set : bit->when_clear;
    if (reason)
        SAY("%s", reason);
    else if (board->chip.upd.result_count > 2)
        why_it_failed(board, text);
    else
        SAY("the seek failed, or READY has changed");
}

void fdc_explain_upd765_flags(const fdc_board *board, replay_flags flags, fdc_buffer *text) {
    explain_status(board, flags.place, board->chip.upd.result[flags.place], flags.bits, text);
}

static void explain_data(const fdc_board *board, const fdc_access *access, uint8_t got,
                         uint8_t bits, fdc_buffer *text) {
    const fdc_upd765 *chip = &board->chip.upd;
    fdc_upd_command command = fdc_upd765_decode(chip->command[0]);
    unsigned place = chip->result_read;
    if (chip->phase != FDC_UPD_RESULT_PHASE)
        SAY("the trace has %02X for the data byte at offset %u; the %s has %02X", access->value,
            chip->findings.bytes, chip->request ? "disk" : "chip offers none, and its register",
            got);
    else if (command == FDC_UPD_SENSE_INTERRUPT && place == 1)
        SAY("the trace has %u for the present cylinder; the chip has counted %u", access->value,
            got);
    else if (place < 3)
        explain_status(board, command == FDC_UPD_SENSE_DRIVE ? 3 : place, got, bits, text);
    else
        SAY("the trace has %02X for the result's %c; the chip gives %02X", access->value,
            "CHRN"[place - 3], got);
}

static const char *meaning_of(uint8_t status) {
    if (!(status & FDC_MSR_REQUEST))
        return "not ready for a byte";
    if (status & FDC_MSR_EXECUTION)
        return status & FDC_MSR_TO_HOST ? "a data byte waits" : "a data byte is wanted";
    if (status & FDC_MSR_TO_HOST)
        return "a result byte waits";
    if (status & FDC_MSR_BUSY)
        return "a command is half written";
    return status & FDC_MSR_SEEKING ? "idle, with a seek not yet sensed" : "idle";
}

void fdc_explain_upd765(const fdc_board *board, const replay_difference *difference,
                        fdc_buffer *text) {
    const fdc_upd765 *chip = &board->chip.upd;
    const fdc_access *access = difference->access;
    uint8_t got = difference->got, bits = difference->bits;
    if (access->reg == FDC_REG_DATA && difference->fault == FAULT_NEVER_CAME) {
        SAY("the trace has 80 from Sense Interrupt Status; the chip has long had %02X waiting",
            got);
        return;
    }
    if (access->reg == FDC_REG_DATA) {
        explain_data(board, access, got, bits, text);
        return;
    }
    SAY("the trace has the main status %02X (%s); the chip has %02X (%s)", access->value,
        meaning_of(access->value), got, meaning_of(got));
    if (chip->phase == FDC_UPD_RESULT_PHASE && chip->result_count > 2) {
        SAY(" because ");
        why_it_failed(board, text);
    }
}
