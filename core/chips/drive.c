#include "drive.h"

#include "../base/bytes.h"

void fdc_drive_turn(fdc_drive *drive, fdc_time when, fdc_time angle) {
    drive->lead = (angle + drive->period - when % drive->period) % drive->period;
}

void fdc_drive_connect(fdc_drive *drive, const fdc_unit *unit, fdc_time now) {
    const int64_t million = 1000000;
    fdc_time period = FDC_REVOLUTION * million / (fdc_time)(million + unit->faults.speed_ppm);
    fdc_time angle = drive->period ? fdc_drive_angle(drive, now) * period / drive->period : 0;
    drive->unit = *unit;
    drive->period = period;
    fdc_drive_turn(drive, now, angle);
    drive->cylinder = FDC_MIN(drive->cylinder, fdc_drive_last_cylinder(drive));
}

/* The stop gives way to a disk with extra cylinders, but a 40-cylinder drive stays one:
 * TR-DOS tells it from an 80-cylinder drive by a seek to 50. */
unsigned fdc_drive_last_cylinder(const fdc_drive *drive) {
    enum {
        STOP_OF_40 = 41,
        STOP_OF_80 = 83
    };
    bool narrow = drive->unit.cylinders > FDC_MOST_CYLINDERS_IN_A_40;
    unsigned stop = narrow ? STOP_OF_80 : STOP_OF_40;
    const fdc_disk *disk = drive->unit.disk;
    if (disk && (narrow || disk->cylinders <= FDC_MOST_CYLINDERS_IN_A_40))
        stop = FDC_MAX(stop, disk->cylinders - 1);
    return stop;
}

void fdc_cable_run_motors(fdc_cable *cable, bool on) {
    if (!on && cable->drives[0].motor)
        cable->coast_end = cable->now + FDC_COAST_TIME;
    else if (on || cable->now >= cable->coast_end)
        cable->coast_end = 0;
    for (unsigned index = 0; index < FDC_MAX_UNITS; index++) {
        cable->drives[index].motor = on;
        cable->drives[index].coasting = cable->coast_end;
    }
}

void fdc_cable_step(fdc_cable *cable, unsigned unit, bool inwards) {
    fdc_drive *drive = &cable->drives[unit];
    cable->steps++;
    if (inwards && drive->cylinder < fdc_drive_last_cylinder(drive))
        drive->cylinder++;
    else if (!inwards && drive->cylinder > 0)
        drive->cylinder--;
}
