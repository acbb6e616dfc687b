/* libfdc for C and C++. boards/board.h is the place to start for an emulator.
 * The headers named here are the installed ones, which later releases must keep. Add one only
 * when an emulator's author needs it. */
#ifndef FDC_FDC_H
#define FDC_FDC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "base/buffer.h"
#include "base/bytes.h"
#include "base/error.h"
#include "base/sentence_list.h"
#include "base/tasks.h"
#include "boards/board.h"
#include "chips/channel.h"
#include "chips/drive.h"
#include "chips/upd765/upd765.h"
#include "chips/wd179x/wd179x.h"
#include "driver/copy.h"
#include "driver/custom_format.h"
#include "driver/drive_choice.h"
#include "driver/driver.h"
#include "driver/fault_list.h"
#include "driver/track_plan.h"
#include "formats/formats.h"
#include "fs/format.h"
#include "fs/fs.h"
#include "fs/names.h"
#include "fs/verify.h"
#include "fs/volume.h"
#include "host/host.h"
#include "host/journal.h"
#include "host/script.h"
#include "media/codec.h"
#include "media/crc.h"
#include "media/disk.h"
#include "media/layout.h"
#include "media/reader.h"
#include "media/regions.h"
#include "media/scan.h"
#include "media/track.h"
#include "media/writer.h"
#include "ondisk/hobeta.h"
#include "ondisk/trdos_layout.h"
#include "ondisk/trdos_sides.h"
#include "replay/replay.h"
#include "trace/export.h"
#include "trace/trace.h"

#ifdef __cplusplus
}
#endif

#endif
