#include "host/core/plan/study.h"

static const Column weight_columns[] = {{"weight", 0, RATIO}, {0}};
const Detail weights_detail = {"weights", "part", TABLE_WEIGHTS, 1, weight_columns};

const Setting *study_setting(const Study *study, int slot) {
    for (int k = 0; k < study->setting_count; k++)
        if (study->settings[k].parameter->slot == slot)
            return &study->settings[k];
    return NULL;
}

void study_put(Arena *arena, Study *study, Setting setting) {
    Setting *settings = NEW(arena, Setting, study->setting_count + 1);
    int place = study->setting_count;
    for (int k = 0; k < study->setting_count; k++) {
        settings[k] = study->settings[k];
        place = settings[k].parameter->slot == setting.parameter->slot ? k : place;
    }
    settings[place] = setting;
    study->settings = settings;
    study->setting_count += place == study->setting_count;
}

void study_add_detail(Arena *arena, Study *study, const Detail *detail) {
    const Detail **details = NEW(arena, const Detail *, study->detail_count + 1);
    for (int k = 0; k < study->detail_count; k++)
        details[k] = study->details[k];
    details[study->detail_count++] = detail;
    study->details = details;
}

int study_features(const Study *study) {
    return (study->model->channels & ~(study->is_path ? 0 : WITH_PATH)) |
           (study_setting(study, PARAM_HURDLE) ? WITH_HURDLE : 0) | (study->policy_count ? WITH_POLICIES : 0);
}

Column *study_columns(Arena *arena, const Study *study, int *count) {
    Column *columns = NULL;
    *count = 0;
    add_columns(arena, &columns, count, study->model->columns, study_features(study));
    add_columns(arena, &columns, count, further_columns, study_features(study));
    return columns;
}
