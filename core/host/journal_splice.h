/* Joining two journals that were kept side by side. */
#ifndef FDC_HOST_JOURNAL_SPLICE_H
#define FDC_HOST_JOURNAL_SPLICE_H

#include "journal.h"

/* Drops what it holds. Returns the time from which it goes on. */
fdc_time fdc_journal_restart(fdc_journal *journal);

/* Appends `sequel`, which was restarted at `start`. False, with nothing changed, if `journal` ends
 * at another time or would pass a limit. */
bool fdc_journal_splice(fdc_journal *journal, const fdc_journal *sequel, fdc_time start);

#endif
