#include "kinds.h"

#define HANG FDC_SEVERITY_HANG
#define DATA FDC_SEVERITY_DATA
#define STATUS FDC_SEVERITY_STATUS
#define TIMING FDC_SEVERITY_TIMING
#define SETUP FDC_SEVERITY_SETUP

#define WD(page) "FD179X p." #page
#define NEC(page) "uPD765 p." #page
#define BOTH(wd, nec) WD(wd) ", " NEC(nec)
#define WIRING "the board's wiring"
#define DRIVE "the drive"
#define DIFFERS "{command}, on {here}: {difference}"

// clang-format off
static const fdc_replay_kind_row KINDS[KIND_COUNT] = {
    [KIND_NO_REQUEST] = {"COMMAND_no_request", HANG, PART_REQUEST,
        "{command} leaves the host waiting on {here}, after {theirs} bytes: {difference}",
        "A transfer asks for each of its bytes, and then signals its end.", BOTH(6, 470)},
    [KIND_NO_INTRQ] = {"COMMAND_no_intrq", HANG, 0,
        "{command} never raises INTRQ, and the host waits for it: {difference}",
        "Every command ends with INTRQ. Force Interrupt raises it when one of its conditions is "
        "met, whether or not a command runs.", WD(14)},
    [KIND_STAYS_BUSY] = {"COMMAND_stays_busy", HANG, 0,
        "{command} never ends, and the host waits for it: {difference}",
        "A command ends by itself, also when its search finds nothing.", BOTH(11, 470)},
    [KIND_INDEX_STUCK] = {"index_stuck", HANG, 0,
        "After {command} the host waits for an index pulse: {difference}",
        "Bit 1 of a Type I status follows the index pulse.", WD(15)},
    [KIND_NO_SEEK_END] = {"no_seek_end", HANG, 0,
        "The end of {command} is never reported: {difference}",
        "Seek and Recalibrate end with an interrupt, which Sense Interrupt Status reports with "
        "Seek End.", NEC(474)},
    [KIND_SEEK_NOT_SHOWN] = {"seek_not_shown", HANG, 0,
        "The host waits for its unit's busy bit after {command}, and never sees it: {difference}",
        "Seek and Recalibrate set the bit, and only Sense Interrupt Status clears it.", NEC(473)},

    [KIND_SECTOR_DATA] = {"sector_data", DATA, PART_READING | PART_DATA_BUS,
        "{command} gives other bytes than the disk holds on {here}: {difference}",
        "A read hands over the data field as it is on the disk.", BOTH(11, 470)},
    [KIND_DATA_SHIFTED] = {"data_shifted", DATA, PART_ADDRESSING | PART_READING,
        "{command} gives the bytes of {here} one place too {early}: {difference}",
        "A byte is in the data register when its request comes, and stays until the next one.",
        BOTH(11, 470)},
    [KIND_WRONG_SECTOR] = {"wrong_sector", DATA, PART_ADDRESSING | PART_READING,
        "{command} asks for {here}, and gives the bytes of {there}",
        "A transfer takes the data field that follows the matching ID, on the track under the "
        "head.", BOTH(10, 470)},
    [KIND_SIDE_SELECT] = {"side_select", DATA, PART_ADDRESSING | PART_READING,
        "{command} should reach {here}, and reaches the other side: it meets {there}",
        "On the Beta128, bit 4 of port FF selects side 0 when it is 1. The uPD765 takes the side "
        "from the command's HD bit.", WIRING ", " NEC(471)},
    [KIND_UNIT_SELECT] = {"unit_select", DATA, PART_UNIT,
        "{command} goes to unit {unit}, which is empty, and gives the bytes of unit 0's disk",
        "Only the selected unit answers.", WIRING},
    [KIND_HEAD_POSITION] = {"head_position", DATA, PART_HEAD,
        "After {command} the recording's head is on cylinder {theirs}, as {running} shows; the "
        "chip's is on cylinder {ours}",
        "A Step moves the head by one cylinder, and a Seek by the difference between its target "
        "and the chip's own count. Nothing else moves it but Restore and Recalibrate.",
        BOTH(9, 473)},
    [KIND_STEP_DIRECTION] = {"step_direction", DATA, PART_HEAD,
        "{command} goes {wrong way}, so the recording's head is on cylinder {theirs}; the chip's "
        "is on cylinder {ours}",
        "Step goes the way of the last step pulse. A Seek of no steps leaves that direction alone.",
        WD(9-10)},
    [KIND_LOST_TRACK] = {"lost_track", DATA, 0,
        "After {command}, {running} does not find {here}{their end}; the chip does. The "
        "recording's head or track register is likely to be elsewhere",
        "After a move, the IDs under the head are those of the cylinder that the host asked for.",
        BOTH(9, 473)},
    [KIND_NO_DATA] = {"COMMAND_no_data", DATA, PART_READING,
        "{command} ends on {here} without moving a byte{their end}; the chip moves {ours}",
        "A command that finds its ID, or needs none, transfers the field.", BOTH(10-14, 470-472)},
    [KIND_REQUEST_MISSING] = {"COMMAND_request_missing", DATA, 0,
        "{command} ends on {here} with lost data, and never shows a request to the host that polls "
        "for one",
        "A byte can be lost only after its request has been on for a byte time.", BOTH(6, 470)},
    [KIND_LENGTH] = {"COMMAND_length", DATA, PART_READING,
        "{command} moves {theirs} bytes on {here}{their end}; the chip moves {ours}",
        "A sector has 128 bytes times 2 to the power of its length code, an ID has 6, and a track "
        "runs from index to index.", BOTH(10-14, 470)},
    [KIND_NOT_READ_BACK] = {"COMMAND_not_read_back", DATA, 0,
        "What {command} wrote is not what {running} finds on {here}{evidence}",
        "What is written reads back, from the place where it was written.", BOTH(12-14, 471-472)},
    [KIND_MULTIPLE_SECTORS] = {"multiple_sectors", DATA, 0,
        "{command} starts on {here} and moves {theirs} bytes; the chip moves {ours}",
        "With the m flag the WD179x goes on until a sector is not found or is bad. The uPD765 "
        "goes on to sector EOT, and with MT to the other side.", BOTH(11, 470)},
    [KIND_SKIP_FLAG] = {"skip_flag", DATA, 0,
        "{command} starts on {here} and meets a sector with the other data mark. {skipping}",
        "With SK set such a sector is skipped. With SK clear it is read, and ends the command.",
        NEC(470-471)},
    [KIND_BYTES_TOO_FAST] = {"bytes_too_fast", DATA, PART_BYTE_RATE | PART_READING,
        "{command} runs too fast for its host and ends with lost data: the host takes a byte "
        "every {theirs} us, and the chip has one only every {ours} us",
        "Data is lost only if the host needs more than a byte time.", BOTH(15, 470)},
    [KIND_WEAK_CELLS_FIRM] = {"weak_cells_firm", DATA, 0,
        "{command} reads the weak cells of {here} again, and gets the same bytes as "
        "before; the chip gets others each time",
        "Weak cells read as noise. A copy protection reads them twice, and takes equal bytes for "
        "a copy.", "the disk"},
    [KIND_CYLINDER_COMPARE] = {"cylinder_compare", DATA, 0,
        "{command} asks for track {theirs} and takes a sector whose ID says {ours}: {difference}",
        "The ID's cylinder must equal the track register, or the command's C.", BOTH(10, 471)},
    [KIND_SIDE_COMPARE] = {"side_compare", DATA, 0,
        "{command} takes an ID on {here} that differs from the one asked for: {difference}",
        "With the C flag the WD179x compares the ID's side with S. The uPD765 always compares H "
        "and N.", BOTH(11, 471)},
    [KIND_DENSITY_IGNORED] = {"density_ignored", DATA, 0,
        "{command} reads {here} in the wrong density: {difference}",
        "A track in FM shows no mark to a chip set for MFM, nor the reverse.", BOTH(7, 470)},
    [KIND_BAD_SECTOR_FOUND] = {"bad_sector_found", DATA, 0,
        "{command} moves {theirs} bytes on {here}, where the chip moves none: {difference}",
        "A transfer needs an ID that matches, with a right CRC, and a read needs a data mark soon "
        "after it.", BOTH(10-11, 470)},
    [KIND_PROTECTION_IGNORED] = {"protection_ignored", DATA, PART_PROTECTION,
        "{command} writes to {here}, although the disk shows as write-protected",
        "A write to a protected disk ends at once, and says so.", BOTH(11, 476)},

    [KIND_READ_ADDRESS_CRC] = {"read_address_crc", STATUS, 0,
        "{command} gives {theirs word} for the ID's CRC; the disk has {ours word}",
        "The last two of Read Address's six bytes are the CRC as it is on the disk.", WD(13)},
    [KIND_ID] = {"COMMAND_id", STATUS, 0,
        "{command} gives an ID that is not on {here}: {difference}",
        "It gives the next ID that passes the head, as it is on the disk.", BOTH(13, 472)},
    [KIND_ID_REPEATS] = {"id_repeats", STATUS, 0,
        "{command} gives the ID of sector {theirs} again and again, less than a revolution apart",
        "The disk turns, so IDs come one after another.", BOTH(13, 472)},
    [KIND_READY] = {"ready", STATUS, PART_READY,
        "At {command} the recording's drive is {readiness}",
        "A drive is ready while its motor runs, and a transfer without READY ends at once. On the "
        "Beta128, HLD runs the motor: a Type I command without h, a reset and 15 idle revolutions "
        "drop it.", BOTH(8, 475) ", " WIRING},
    [KIND_HEAD_LOADED] = {"head_loaded", STATUS, 0,
        "Head Loaded is wrong after {command}: {difference}",
        "Bit 5 of a Type I status is HLD and HLT together, for as long as they last. A command "
        "waits for HLT before it reads.", WD(15)},
    [KIND_TRACK0] = {"track0", STATUS, PART_TRACK0,
        "Track 0 is wrong after {command}: {difference}",
        "The bit is the drive's TRACK00 line, whatever the chip has counted.", BOTH(15, 476)},
    [KIND_WRITE_PROTECT] = {"write_protect", STATUS, PART_PROTECTION,
        "Write protection is wrong at {command}: {difference}",
        "The drive's line shows in a Type I status and in ST3, and after a write that it stopped.",
        BOTH(15, 476)},
    [KIND_EMPTY_DRIVE] = {"empty_drive", STATUS, 0,
        "Unit {unit} has no disk, and {command} answers as if one turned: {difference}",
        "An empty drive gives no index pulse, so a search goes on until Force Interrupt.", WD(11)},
    [KIND_CRC_ERROR] = {"crc_error", STATUS, 0,
        "The CRC flag is wrong for {command} on {here}: {difference}",
        "It is set if the wanted ID or its data has a wrong CRC, and only then.", BOTH(15, 470)},
    [KIND_DELETED_MARK] = {"deleted_mark", STATUS, 0,
        "The kind of data mark is wrong for {command} on {here}: {difference}",
        "A read reports the mark that is on the disk, and a write puts down the one that it is "
        "told to.", BOTH(12-13, 470-471)},
    [KIND_NOT_FOUND_FLAGS] = {"not_found_flags", STATUS, 0,
        "{command} reports its search on {here} wrongly: {difference}",
        "A search that fails sets Record Not Found. The uPD765 sets No Data if it saw other IDs, "
        "and Missing Address Mark if it saw none or no data mark.", BOTH(11, 475-476)},
    [KIND_LOST_DATA] = {"lost_data", STATUS, 0,
        "{command} reports lost data that was not lost: {difference}",
        "Data is lost only if the host needs more than a byte time.", BOTH(15, 470)},
    [KIND_LOST_DATA_MISSING] = {"lost_data_missing", STATUS, 0,
        "{command} waits for a host that is late for byte {ours}: {difference}",
        "The disk does not wait. A byte that is not served in its time is lost, and the status "
        "says so.", BOTH(6, 470)},
    [KIND_VERIFY] = {"verify", STATUS, 0,
        "Seek Error is wrong after {command}: {difference}",
        "With the V flag, an ID with the track register's number and a right CRC must pass, or "
        "Seek Error is set.", WD(9)},
    [KIND_STEPS_PAST_TRACK0] = {"steps_past_track0", STATUS, 0,
        "{command} steps on although TRACK00 is on: {difference}",
        "A step outwards at TRACK00 is not made. It clears the track register, and ends the "
        "stepping.", WD(9)},
    [KIND_STATUS_TYPE] = {"status_type", STATUS, PART_STATUS_TYPE,
        "After {command} the status is of the wrong type: it reads {theirs byte}, and the chip's "
        "{ours byte}",
        "It has the Type I bits after a Type I command, and after Force Interrupt on an idle chip. "
        "After any other command, even a refused one, it has that command's.", WD(14-15)},
    [KIND_INTRQ_NOT_CLEARED] = {"intrq_not_cleared", STATUS, PART_END,
        "INTRQ stays on after {command}: {difference}",
        "Reading the status or writing a command clears INTRQ.", WD(14)},
    [KIND_DRQ_NOT_CLEARED] = {"drq_not_cleared", STATUS, 0,
        "DRQ is on after {command} has ended: {difference}",
        "Serving the data register clears DRQ, and none follows the last byte.", WD(6)},
    [KIND_REGISTER_WRITE] = {"register_write", STATUS, PART_HEAD,
        "A register does not hold what the host wrote to it, after {command}: {difference}",
        "The track, sector and data registers read back what was written.", WD(6)},
    [KIND_COMMAND_WHILE_BUSY] = {"command_while_busy", STATUS, PART_HEAD,
        "The recording carries out {command}, which comes while the chip is still busy: "
        "{difference}",
        "Only Force Interrupt is taken while Busy is set.", WD(14)},
    [KIND_SENSE_IDLE] = {"sense_interrupt_idle", STATUS, 0,
        "{command} answers {theirs byte} although no interrupt waits; the chip answers 80",
        "Each interrupt is reported once. Without one the command is invalid, and gives the one "
        "byte 80, which hosts loop for.", NEC(474)},
    [KIND_SENSE_DURING_SEEK] = {"sense_during_seek", STATUS, 0,
        "{command} answers {theirs byte} while the seek is under way; the chip answers 80",
        "A seek interrupts only when it has ended, and without an interrupt the command is "
        "invalid.", NEC(474)},
    [KIND_SEEK_END_FLAG] = {"seek_end_flag", STATUS, 0,
        "Seek End is wrong after {command}: {difference}",
        "The interrupt of a Seek or Recalibrate has Seek End set, and no other has.", NEC(474)},
    [KIND_END_OF_CYLINDER] = {"end_of_cylinder", STATUS, 0,
        "End of Cylinder is wrong for {command}: {difference}",
        "Only terminal count ends a transfer normally. The +3 and the CPC have none, so a good "
        "transfer ends with ST0 40 and ST1 80.", NEC(475) ", " WIRING},
    [KIND_WRONG_CYLINDER_FLAGS] = {"wrong_cylinder_flags", STATUS, 0,
        "ST2's cylinder flags are wrong for {command} on {here}: {difference}",
        "They go with No Data, when the IDs name another cylinder, or cylinder FF.", NEC(476)},
    [KIND_TERMINATION_CODE] = {"termination_code", STATUS, 0,
        "ST0's interrupt code is wrong for {command}: {difference}",
        "It is 01 after an error or End of Cylinder, and 00 otherwise.", NEC(475)},
    [KIND_RESULT_LENGTH] = {"result_length", STATUS, 0,
        "The result of {command} has another number of bytes: {difference}",
        "Every transfer, and Read ID, ends with seven: ST0 to ST2, C, H, R and N.", NEC(466-467)},
    [KIND_RESULT_UNIT] = {"result_unit", STATUS, 0,
        "The result of {command} names another unit or head: {difference}",
        "The low three bits of ST0 and ST3 are the selected head and unit.", NEC(475-476)},
    [KIND_RESULT_ID] = {"result_id", STATUS, 0,
        "The result of {command} names another sector: {difference}",
        "After terminal count, C, H and R name the next sector. Otherwise they name the one at "
        "which the command ended.", NEC(471)},
    [KIND_BUSY_BIT] = {"busy_bit", STATUS, PART_END,
        "The busy bit is wrong at {command}: {difference}",
        "The WD179x clears it as it raises INTRQ. The uPD765 sets it from a command's first byte to "
        "its last result, and not while a unit seeks.", BOTH(15, 473)},
    [KIND_EXECUTION_BIT] = {"execution_bit", STATUS, PART_REQUEST,
        "The main status's execution bit is wrong at {command}: {difference}",
        "Without DMA it is set in the execution phase, and only then.", NEC(474)},
    [KIND_DMA_IGNORED] = {"dma_ignored", STATUS, 0,
        "{command} selects DMA, and {running} still asks for its bytes in the main status: "
        "{difference}",
        "Specify's ND bit chooses the mode, and only without DMA does a transfer set the "
        "execution bit.", NEC(474)},
    [KIND_SEEK_BITS] = {"seek_bits", STATUS, 0,
        "A unit shows as seeking at {command}: {difference}",
        "Its bit in the main status is set by a seek, and cleared when the end is sensed.",
        NEC(473)},
    [KIND_EXACT_TIME] = {"exact_time", STATUS, 0,
        "{command} is not as far on as the chip at this moment, or is further: {difference}",
        "Timed mode compares every poll. For another controller's trace, use paced mode.",
        "the mode"},

    [KIND_STATUS] = {"COMMAND_status", STATUS, 0, DIFFERS,
        "Each bit of the status has the meaning that the command gives it.", BOTH(15, 473-474)},
    [KIND_INTRQ] = {"COMMAND_intrq", STATUS, 0, DIFFERS,
        "INTRQ rises when a command ends, and stays until it is cleared. Force Interrupt without "
        "a condition raises none.", WD(14)},
    [KIND_DRQ] = {"COMMAND_drq", STATUS, 0, DIFFERS,
        "DRQ is on from when a byte is due until the data register is served.", WD(6)},
    [KIND_TRACK_REGISTER] = {"COMMAND_track_register", STATUS, PART_HEAD | PART_TRACK_REGISTER,
        "{command} leaves {theirs byte} in the track register; the chip leaves {ours byte}",
        "Restore clears it, Seek counts it to the target, a Step counts it if u is set, and no "
        "other command changes it.", WD(9)},
    [KIND_SECTOR_REGISTER] = {"COMMAND_sector_register", STATUS, PART_SECTOR_REGISTER,
        "{command} leaves {theirs byte} in the sector register; the chip leaves {ours byte}",
        "Read Address puts the ID's track there, a multiple transfer counts it, a reset sets it "
        "to 1, and no other command changes it.", WD(11-13)},
    [KIND_DATA_REGISTER] = {"COMMAND_data_register", STATUS, 0, DIFFERS,
        "Between transfers the data register keeps its last byte.", WD(6)},
    [KIND_PHASES] = {"COMMAND_phases", STATUS, 0,
        "{command} takes or gives another number of bytes: {difference}",
        "Each command has a fixed number of command and result bytes. An invalid one has one of "
        "each.", NEC(474)},
    [KIND_RESULT] = {"COMMAND_result", STATUS, 0, DIFFERS,
        "Each bit of ST0 to ST3 reports one condition.", NEC(475-476)},
    [KIND_PRESENT_CYLINDER] = {"COMMAND_present_cylinder", STATUS, PART_HEAD,
        "After {command}, Sense Interrupt Status gives {theirs} for the present cylinder; the chip "
        "has counted {ours}",
        "Seek counts it to the target, and Recalibrate clears it.", NEC(473-474)},

    [KIND_STEP_TIME] = {"step_time", TIMING, 0,
        "The steps of {command} take {theirs} ms; the chip's take {ours} ms",
        "A step takes 6, 12, 20 or 30 ms on a WD179x at 1 MHz, and what Specify says on a uPD765.",
        BOTH(6, 474)},
    [KIND_BYTE_RATE] = {"byte_rate", TIMING, 0,
        "{command} moves a byte every {theirs} us; the chip one every {ours} us",
        "The disk sets the pace, and not the host.", BOTH(6, 470)},
    [KIND_SEARCH_TIME] = {"search_time", TIMING, 0,
        "{command} gives up its search after {theirs} ms; the chip after {ours} ms",
        "A search lasts until the fifth index pulse on a WD179x, and the second on a uPD765.",
        BOTH(11, 470)},
    [KIND_ID_TIME] = {"id_time", TIMING, 0,
        "{command} and the one before it give two IDs in {theirs} us; on the disk no two are "
        "closer than {ours} us",
        "The command waits for an ID to pass the head. A copy protection may time that.",
        BOTH(13, 472)},
    [KIND_SLOW] = {"slow_command", TIMING, 0,
        "{command} keeps the host waiting {theirs} ms longer than the chip does",
        "The disk's angle explains a difference of one revolution at most.", DRIVE},

    [KIND_OTHER_UNIT] = {"other_unit", SETUP, PART_UNIT,
        "The recording's unit {unit} is not the empty drive that is assumed here: {difference}",
        "A trace does not say which other drives and disks its machine has. To compare them, "
        "replay it on a leased drive that has the same.", "the trace format"},
    [KIND_DRIVE_SIDES] = {"drive_sides", SETUP, 0,
        "The recording's drive has another number of heads, as {command} shows: {difference}",
        "State the number with drive_sides.", NEC(476)},
    [KIND_END_STOP] = {"end_stop", SETUP, PART_END_STOP,
        "The recording's drive has its inner stop elsewhere: after {command} its head is on "
        "cylinder {theirs}, and ours on {ours}",
        "Drives differ in how far the head goes. State 40 or 80 with drive_cylinders.", DRIVE},
    [KIND_PROTECTED_DISK] = {"protected_disk", SETUP, 0,
        "The recording's disk is write-protected, as {command} shows, and this one is not",
        "State that with write_protected.", "the trace format"},
    [KIND_SIDE_BYTE] = {"side_byte", SETUP, 0,
        "The recording's IDs say side 1 on side 1, as {command} shows; here they say 0, as TR-DOS "
        "formats them",
        "A TRD or SCL file stores no IDs, so either is right.", "the file"},
    [KIND_NOTHING_COMPARED] = {"nothing_compared", SETUP, 0,
        "The trace has no read of the controller, so nothing could be compared",
        "Check that the recorder sees the ports of this machine, and logs reads too.",
        "the trace format"},
};
// clang-format on

const fdc_replay_kind_row *fdc_replay_kind(replay_kind kind) {
    return &KINDS[kind];
}
