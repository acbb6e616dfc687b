/* All of libfdc, for C and C++. boards/board.h is the place to start for an emulator. */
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
#include "boards/board.h"
#include "chips/channel.h"
#include "chips/drive.h"
#include "chips/upd765.h"
#include "chips/wd179x.h"
#include "dos/choose.h"
#include "dos/copy.h"
#include "dos/driver.h"
#include "dos/format.h"
#include "dos/fs.h"
#include "dos/names.h"
#include "dos/plan.h"
#include "dos/recipe.h"
#include "dos/remarks.h"
#include "dos/verify.h"
#include "dos/volume.h"
#include "formats/formats.h"
#include "formats/hobeta.h"
#include "formats/notes.h"
#include "formats/trdos_layout.h"
#include "formats/trdos_sides.h"
#include "host/export.h"
#include "host/host.h"
#include "host/journal.h"
#include "host/replay.h"
#include "host/script.h"
#include "host/trace.h"
#include "media/codec.h"
#include "media/crc.h"
#include "media/disk.h"
#include "media/layout.h"
#include "media/reader.h"
#include "media/regions.h"
#include "media/scan.h"
#include "media/track.h"
#include "media/writer.h"

#ifdef __cplusplus
}
#endif

#endif
