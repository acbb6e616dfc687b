/* A drive's mechanics, in virtual time: spindle, index hole, stepper, TRACK00, write protect.
 * The disk's angle is a function of time alone; the motor decides whether anything is seen of it.
 * Not modelled: spin-up, speed wobble, head settling, track pitch.
 *
 * chips/ holds the drive and the bit-level channel, with a folder for each chip above them.
 * May use: media. */
#ifndef FDC_CHIPS_DRIVE_H
#define FDC_CHIPS_DRIVE_H

#include "../media/disk.h"

/* Nanoseconds since power-on. */
typedef uint64_t fdc_time;

#define FDC_NEVER UINT64_MAX
#define FDC_US(count) ((fdc_time)(count)*1000U)
#define FDC_MS(count) ((fdc_time)(count)*1000000U)
#define FDC_REVOLUTION FDC_MS(200)
#define FDC_INDEX_PULSE FDC_MS(2)
#define FDC_COAST_TIME FDC_MS(1000)

enum {
    FDC_MAX_UNITS = 4,
    FDC_MOST_CYLINDERS_IN_A_40 = 48, /* of a disk that a 40-cylinder drive reaches in full */
    FDC_MAX_DEFECTS = 32,
    FDC_MAX_SPEED_PPM = 150000
};

typedef enum {
    FDC_DEFECT_DATA_CRC,
    FDC_DEFECT_ID_CRC,
    FDC_DEFECT_MISSING, /* the ID's mark is not seen */
    FDC_DEFECT_NO_DATA, /* the data mark is not seen */
    FDC_DEFECT_WEAK,
} fdc_defect_kind;

/* A sector that reads wrongly in this drive, however often it is written. The disk is unharmed. */
typedef struct {
    fdc_defect_kind kind;
    uint8_t cylinder, side, sector;
    uint16_t offset, length; /* the weak bytes of its data; a length of 0 is all the rest */
} fdc_defect;

/* Injected faults. All zero is a healthy drive. */
typedef struct {
    bool not_ready;
    bool write_fault;
    bool no_track00;   /* the sensor never answers */
    int32_t speed_ppm; /* how much faster than 300 rpm, within FDC_MAX_SPEED_PPM either way */
    unsigned defect_count;
    fdc_defect defects[FDC_MAX_DEFECTS];
} fdc_faults;

/* What is connected as one unit. */
typedef struct {
    fdc_disk *disk;     /* borrowed; NULL is an empty drive */
    unsigned cylinders; /* 40 or 80 */
    unsigned sides;     /* a drive with one head ignores side select */
    bool write_protected;
    uint64_t seed; /* for the noise of weak cells */
    fdc_faults faults;
} fdc_unit;

typedef struct {
    fdc_unit unit;
    unsigned cylinder; /* where the head is */
    bool motor;
    fdc_time period; /* of a revolution */
    fdc_time lead;   /* added to the time, gives how long the disk has turned since an index */
    bool coasting;   /* the motor is off, but the disk has not stopped yet */
} fdc_drive;

/* What lies between a controller and its drives. */
typedef struct {
    fdc_time now;
    fdc_drive drives[FDC_MAX_UNITS];
    unsigned unit, side; /* the select lines */
    uint32_t steps;      /* step pulses since power-on */
    fdc_time coast_end;  /* when the disks that coast will stop; 0 if none does */
} fdc_cable;

/* Connects `unit`, keeping the head's place and the disk's angle. */
void fdc_drive_connect(fdc_drive *drive, const fdc_unit *unit, fdc_time now);

/* One step pulse to a drive; the head stays at either end stop. */
void fdc_cable_step(fdc_cable *cable, unsigned unit, bool inwards);

/* Switches a motor line that all drives share. Once it is off they coast for FDC_COAST_TIME, after
 * which the cable's owner calls this again. */
void fdc_cable_run_motors(fdc_cable *cable, bool on);

/* The cylinder at which the head meets its inner stop. */
unsigned fdc_drive_last_cylinder(const fdc_drive *drive);

static inline const fdc_drive *fdc_cable_drive(const fdc_cable *cable) {
    return &cable->drives[cable->unit];
}

/* The head that the select lines reach. */
static inline unsigned fdc_cable_head(const fdc_cable *cable) {
    return fdc_cable_drive(cable)->unit.sides > 1 ? cable->side : 0;
}

static inline bool fdc_drive_spins(const fdc_drive *drive) {
    return (drive->motor || drive->coasting) && drive->unit.disk;
}

static inline bool fdc_drive_track00(const fdc_drive *drive) {
    return drive->cylinder == 0 && !drive->unit.faults.no_track00;
}

static inline bool fdc_drive_protected(const fdc_drive *drive) {
    return drive->unit.disk && (drive->unit.write_protected || drive->unit.disk->write_protected);
}

/* The track under the selected head. NULL if it is unformatted or there is no disk. */
static inline const fdc_track *fdc_cable_track(const fdc_cable *cable) {
    const fdc_drive *drive = fdc_cable_drive(cable);
    const fdc_disk *disk = drive->unit.disk;
    return disk ? fdc_disk_track(disk, drive->cylinder, fdc_cable_head(cable)) : NULL;
}

/* The time since the last index pulse began. */
static inline fdc_time fdc_drive_angle(const fdc_drive *drive, fdc_time now) {
    return (now + drive->lead) % drive->period;
}

static inline bool fdc_drive_index(const fdc_drive *drive, fdc_time now) {
    return fdc_drive_spins(drive) && fdc_drive_angle(drive, now) < FDC_INDEX_PULSE;
}

/* The first leading edge of the index pulse after `now`, or FDC_NEVER. */
static inline fdc_time fdc_drive_next_index(const fdc_drive *drive, fdc_time now) {
    return fdc_drive_spins(drive) ? now + drive->period - fdc_drive_angle(drive, now) : FDC_NEVER;
}

/* Turns the disk by hand so that at time `when` it stands at `angle`. */
void fdc_drive_turn(fdc_drive *drive, fdc_time when, fdc_time angle);

#endif
