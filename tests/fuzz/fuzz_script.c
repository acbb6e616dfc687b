/* A script from JSON to the chip, and its journal, damaged, through the trace writers. */
#include <stdlib.h>
#include <string.h>

#include "core/trace/export.h"
#include "harness.h"
#include "server/api/drives.h"
#include "tests/core/sample_disks.h"

static void export_damaged(fdc_buffer *blob, size_t damage) {
    fdc_journal_reader journal;
    fdc_error error;
    fdc_buffer text = {0};
    fdc_exporter out = {.format = damage % 2};
    blob->data[damage % blob->size] ^= (uint8_t)(damage / 2);
    if (fdc_journal_open(&journal, blob->data, blob->size, &error))
        fdc_exporter_more(&out, &journal, &text);
    fdc_buffer_free(&text);
}

static void run(const fdcd_script *script, fdc_board_kind kind, size_t damage) {
    fdc_disk *disk = sample_disk(3, 1, 2, SAMPLE_EVERYTHING);
    fdc_board board;
    fdc_journal journal = {0};
    fdc_host host;
    fdc_buffer bytes = {0}, blob = {0};
    fdc_board_init(&board, fdc_board_default(kind));
    fdc_board_connect(&board, 0, &(fdc_unit){.disk = disk, .cylinders = 40, .sides = 2});
    fdc_host_init(&host, &board, &journal);
    host.budget = 20000;
    for (size_t i = 0; i < script->count; i++)
        fdc_step_run(&host, &script->steps[i], &bytes);
    fdc_host_finish(&host);
    if (fdc_journal_pack(&journal, &blob))
        export_damaged(&blob, damage);
    fdc_journal_free(&journal);
    fdc_buffer_free(&blob);
    fdc_buffer_free(&bytes);
    fdc_disk_free(disk);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fdcd_request request = {.json = json_loadb((const char *)bytes, size, 0, NULL),
                            .body_size = size};
    for (fdc_board_kind kind = 0; json_is_object(request.json) && kind < FDC_BOARD_KINDS; kind++) {
        fdcd_script script = {0};
        request.problem.kind = PROBLEM_NONE;
        if (script_read(&request, kind, &script))
            run(&script, kind, size);
        else if (!request.problem.kind)
            abort();
        script_free(&script);
    }
    json_decref(request.json);
    return 0;
}

void fuzz_seeds(void) {
    static const char *const scripts[] = {
        "{'steps':[{'op':'out','reg':'system','value':'0x3C'},{'op':'delay','us':99},"
        "{'op':'out','reg':'command','value':8},{'op':'wait','for':'intrq','timeout_us':9000,"
        "'expect_us':[0,99]},{'op':'out','reg':'command','value':192},{'op':'read','count':6,"
        "'expect':'0000','expect_count':[1,6]},{'op':'in','reg':'status','expect':0,'mask':'$7f'},"
        "{'op':'wait','for':'index','expect_timeout':false},{'op':'out','reg':'command',"
        "'value':240},{'op':'write','data':'4e f5 f7','fill':78}]}",
        "{'steps':[{'op':'out','reg':'motor','value':8},{'op':'command','data':'4d0002025233'},"
        "{'op':'write','data':'00000102','fill':0},{'op':'result','expect':'00','mask':'ff'},"
        "{'op':'command','data':'460000000102012aff'},{'op':'read','count':9},{'op':'tc'}]}",
    };
    for (size_t i = 0; i < sizeof scripts / sizeof *scripts; i++) {
        char text[1024];
        size_t length = strlen(scripts[i]);
        for (size_t at = 0; at < length; at++)
            text[at] = scripts[i][at] == '\'' ? '"' : scripts[i][at];
        fuzz_seed(text, length);
    }
}
