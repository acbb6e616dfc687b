#include "summary_json.h"

#include "values.h"

static json_t *place_json(const fdc_oddity_place *place) {
    if (place->position == FDC_WHOLE_TRACK)
        return json_pack("{si si}", "cylinder", place->cylinder, "side", place->side);
    return json_pack("{si si si si}", "cylinder", place->cylinder, "side", place->side, "sector",
                     place->sector, "position", place->position);
}

static json_t *oddity_json(const fdc_oddity *oddity) {
    json_t *places = json_array();
    for (size_t i = 0; i < fdc_oddity_place_count(oddity); i++)
        append_item(&places, place_json(fdc_oddity_place_at(oddity, i)));
    return json_pack("{ss ss ss? ss si so}", "id", oddity->id, "text", oddity->text, "protection",
                     oddity->protection, "state", fdc_track_state_name(oddity->state), "count",
                     oddity->count, "places", places);
}

static json_t *states_json(const fdc_summary *summary) {
    json_t *sides = json_array();
    for (unsigned side = 0; side < summary->sides; side++) {
        json_t *states = json_array();
        for (unsigned cylinder = 0; cylinder < summary->cylinders; cylinder++)
            append_item(&states,
                        json_string(fdc_track_state_name(summary->states[cylinder][side])));
        append_item(&sides, states);
    }
    return sides;
}

static json_t *formats_json(const fdc_summary *summary) {
    if (!summary->formats_tried)
        return json_null();
    json_t *names = json_array();
    for (unsigned i = 0; i < summary->format_count; i++)
        append_item(&names, json_string(summary->formats[i]->name));
    return names;
}

json_t *summary_json(const fdc_summary *summary) {
    json_t *oddities = json_array();
    for (unsigned i = 0; i < summary->oddity_count; i++)
        append_item(&oddities, oddity_json(&summary->oddities[i]));
    return json_pack(
        "{si si ss si si si ss? so so so}", "cylinders", summary->cylinders, "sides",
        summary->sides, "filesystem", fdc_fs_name(summary->filesystem), "tracks", summary->tracks,
        "sectors", summary->sectors, "empty_sectors", summary->empty_sectors, "usual_track",
        summary->tracks ? summary->usual_track : NULL, "oddities", oddities, "lossless_formats",
        formats_json(summary), "track_states", states_json(summary));
}
